"""A sweep's options, from a TOML file and flags. Keys are the flags' names, and flags win."""

import tomllib
from collections.abc import Mapping
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Any, Self

from pbexp.common.checks import require_choice, require_whole
from pbexp.common.errors import InputError, listing
from pbexp.common.files import read_text, require_known_format
from pbexp.common.plugins import is_plugin, label_of
from pbexp.experiment.loading import settings_with_code
from pbexp.experiment.settings import Settings, listed

FORMAT = 1
_PACKAGE = Path(__file__).parents[1]
BUILT_IN = _PACKAGE / "configs" if (_PACKAGE / "configs").is_dir() else _PACKAGE.parent / "configs"


@dataclass(frozen=True)
class SweepPlan:
    """The settings, and the options that change no result: where and how to compute, and what else to make."""

    settings: Settings
    out: str | None = None
    jobs: int | None = None
    scheduler: str | None = None
    timing: bool = True
    plot: bool = True

    def __post_init__(self) -> None:
        if self.jobs is not None:
            require_whole("jobs", self.jobs, 1, 1024)
        for name in ("out", "scheduler"):
            if not isinstance(value := getattr(self, name), str | None) or value == "":
                raise InputError(f"{name} must be some text in quotes, not {value!r}.")
        for name in ("timing", "plot"):
            if not isinstance(value := getattr(self, name), bool):
                raise InputError(f"{name} must be true or false, not {value!r}.")

    @classmethod
    def load(cls, config: Path | None, flags: Mapping[str, Any]) -> Self:
        """This runs the files of any own method, market or model."""
        given = {name: value for name, value in flags.items() if value is not None}
        values = given if config is None else _overridden(_read(config), given)
        for key in values:
            require_choice("config key", key, KEYS)
        options = {each.name: values.pop(each.name) for each in fields(cls) if each.name in values}
        return cls(settings_with_code(values), **options)

    @property
    def folder(self) -> Path:
        return Path(self.out).expanduser() if self.out else Path("results") / self.settings.folder_name()


KEYS = [
    each.name for each in (*fields(Settings), *fields(SweepPlan)) if each.name not in ("code", "plugins", "settings")
]


def _overridden(config: dict[str, Any], flags: dict[str, Any]) -> dict[str, Any]:
    """The config's levels for its own methods go with those methods, if flags name others."""
    if "method" in config and "method" in flags and isinstance(levels := config.get("levels"), dict):
        for label in _own_labels(config["method"]) - _own_labels(flags["method"]):
            levels.pop(label, None)
    return config | flags


def _own_labels(methods: object) -> set[str]:
    own = [each for each in listed("method", methods) if is_plugin(each)]
    return {label_of(each) if isinstance(each, str) else getattr(each, "__name__", "") for each in own}


def _read(path: Path) -> dict[str, Any]:
    """The keys of a config file, or of the built-in one of that name."""
    if not path.is_file() and not path.is_fifo():
        built_in = {each.stem: each for each in sorted(BUILT_IN.glob("*.toml"))}
        if path.stem not in built_in or path.parent not in (Path(), Path("configs")):
            raise InputError(f"There is no config file {path}. Check the path, or name one of {listing(built_in)}.")
        path = built_in[path.stem]
    try:
        values = tomllib.loads(read_text(path))
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"{path} is not valid TOML: {error}. Correct it and try again.") from None
    require_known_format(path, values.pop("format", FORMAT), FORMAT)
    return values | {role: _beside(path, values[role]) for role in ("method", "market", "model") if role in values}


def _beside(config: Path, given: Any) -> Any:
    """A config's FILE.py is looked for beside it, and then in the current folder."""
    if isinstance(given, list):
        return [_beside(config, each) for each in given]
    is_there = isinstance(given, str) and (config.parent / given.rpartition(":")[0]).is_file()
    return str(config.parent / given) if is_there else given
