"""manifest.json: what a result folder holds, and what made it."""

import json
import os
import platform
from dataclasses import asdict, dataclass, field
from importlib.metadata import version
from pathlib import Path
from typing import Self

from pbexp import __version__
from pbexp.common.errors import InputError
from pbexp.common.files import read_stored_json, write_lines
from pbexp.experiment.settings import Settings

FORMAT = 1
NAME = "manifest.json"


def current_versions() -> dict[str, str]:
    libraries = {name: version(name) for name in ("numpy", "scipy", "numba", "joblib", "pandas", "matplotlib")}
    return {"pbexp": __version__, "python": platform.python_version()} | libraries


@dataclass(frozen=True)
class Manifest:
    """`sha256` holds the checksums of the per-run files once the sweep is `complete`."""

    settings: Settings
    complete: bool = False
    sha256: dict[str, str] = field(default_factory=dict)
    versions: dict[str, str] = field(default_factory=current_versions)

    def write(self, folder: Path) -> None:
        machine = {"system": platform.system(), "processor": platform.machine(), "cores": os.cpu_count()}
        write_lines(
            folder / NAME, [json.dumps({"format": FORMAT} | asdict(self) | {"machine": machine}, indent=2), "\n"]
        )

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
            return cls(settings, bool(fields["complete"]), dict(fields["sha256"]), dict(fields["versions"]))
        except (ValueError, KeyError, TypeError):
            raise InputError(f"{path} is not a manifest that pbexp wrote. {remedy}") from None
