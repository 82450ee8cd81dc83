"""manifest.json: what a result folder holds, and what first made it."""

import json
import os
import platform
from contextlib import suppress
from dataclasses import dataclass, field
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path
from typing import Self

from pbexp import __version__
from pbexp.common.errors import InputError
from pbexp.common.files import read_stored_json, write_lines
from pbexp.experiment.settings import Settings

FORMAT = 1
NAME = "manifest.json"


def current_versions(settings: Settings) -> dict[str, str]:
    libraries = {name: version(name) for name in ("numpy", "scipy", "numba", "joblib", "pandas", "matplotlib")}
    for name in ("scikit-learn", "lightgbm") if settings.model != "linear" or settings.code else ():
        with suppress(PackageNotFoundError):
            libraries[name] = version(name)
    return {"pbexp": __version__, "python": platform.python_version()} | libraries


def current_machine() -> dict[str, object]:
    return {"system": platform.system(), "processor": platform.machine(), "cores": os.cpu_count()}


@dataclass(frozen=True)
class Manifest:
    """`sha256` holds the checksums of the per-run files once the sweep is `complete`."""

    settings: Settings
    complete: bool = False
    sha256: dict[str, str] = field(default_factory=dict)
    versions: dict[str, str] = field(default_factory=dict)
    machine: dict[str, object] = field(default_factory=current_machine)

    def __post_init__(self) -> None:
        vars(self)["versions"] = self.versions or current_versions(self.settings)

    def after(self, settings: Settings, sha256: dict[str, str]) -> "Manifest":
        """The manifest of a sweep that has just finished. If that only made the same bytes again, it is this one."""
        same = (self.settings, self.sha256, self.versions.get("pbexp")) == (settings, sha256, __version__)
        return self if same else Manifest(settings, complete=True, sha256=sha256)

    def write(self, folder: Path) -> None:
        fields = {"format": FORMAT, **vars(self), "settings": self.settings.stored()}
        write_lines(folder / NAME, [json.dumps(fields, indent=2, default=int), "\n"])  # int is for NumPy's integers

    @classmethod
    def read(cls, folder: Path) -> Self | None:
        """The folder's manifest, if it has one."""
        path = folder / NAME
        if not path.exists():
            return None
        remedy = "Restore it, or use another folder."
        fields = read_stored_json(path, FORMAT, remedy)
        try:
            settings = Settings(**fields["settings"])
            origin = dict(fields["versions"]), dict(fields.get("machine", {}))
            return cls(settings, bool(fields["complete"]), dict(fields["sha256"]), *origin)
        except (ValueError, KeyError, TypeError):
            raise InputError(f"{path} is not a manifest that pbexp wrote. {remedy}") from None
