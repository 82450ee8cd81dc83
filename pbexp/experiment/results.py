"""Reading a result folder back."""

from dataclasses import dataclass
from pathlib import Path
from typing import Self

import pandas as pd

from pbexp.common.errors import InputError
from pbexp.experiment import timing
from pbexp.experiment.manifest import Manifest
from pbexp.experiment.settings import Settings
from pbexp.experiment.tables import ADDED_TO_SHOPS, layout_of

SETTING = ["m", "n", "delta"]
CURVE = [*SETTING, "method", "level"]
PAPER_RUNS = 100


@dataclass(frozen=True, eq=False)
class Results:
    """A folder's tables. One that it lacks is empty, and `settings` is None without a manifest."""

    folder: Path
    settings: Settings | None
    summary: pd.DataFrame

    @classmethod
    def read(cls, folder: Path) -> Self:
        manifest = Manifest.read(folder)
        if manifest and not manifest.complete:
            raise InputError(f"The sweep in {folder} is not finished. Run the same sweep command again to finish it.")
        if not (folder / "summary.csv").is_file():
            raise InputError(f"There is no summary.csv in {folder}. Give the folder that `pbexp sweep` printed.")
        settings = manifest.settings if manifest else None
        return cls(folder, settings, _read(folder / "summary.csv", layout_of(settings).summary))

    @property
    def of_shops(self) -> bool:
        return self.settings is not None and self.settings.of_shops

    def runs(self) -> pd.DataFrame:
        return _read(self.folder / "runs.csv", layout_of(self.settings).runs)

    def items(self) -> pd.DataFrame:
        """The items of the first 100 runs, as many as the paper plots."""
        return _read(self.folder / "items.csv", layout_of(self.settings).items, PAPER_RUNS)

    def timing(self) -> pd.DataFrame:
        return _read(self.folder / "timing.csv", timing.COLUMNS)

    def markets(self) -> dict[str, "Results"]:
        """The sweeps of other markets, which are folders under `markets`."""
        return {
            path.parent.name: Results.read(path.parent) for path in sorted(self.folder.glob("markets/*/summary.csv"))
        }


def _read(path: Path, header: str, runs: int | None = None) -> pd.DataFrame:
    kinds = {name: "str" if name in ("kind", "method", "world") else "float64" for name in header.split(",")}
    kinds |= {name: "int64" for name in ("m", "n", "run", "runs", "item") if name in kinds}
    if not path.exists():
        return pd.DataFrame(columns=list(kinds)).astype(kinds)
    try:
        stored = pd.read_csv(path, nrows=0).columns
        added = {name: value for name, value in ADDED_TO_SHOPS.items() if name in kinds and name not in stored}
        with pd.read_csv(path, usecols=list(kinds.keys() - added), dtype=kinds, chunksize=20_000) as chunks:
            kept = [chunk if runs is None else chunk[chunk["run"] < runs] for chunk in chunks]
        return pd.concat(kept, ignore_index=True).assign(**added)[list(kinds)]
    except (ValueError, OSError):
        raise InputError(
            f"{path} is not as `pbexp sweep` wrote it: comma-separated numbers under {header}. "
            "Restore it, or sweep again."
        ) from None
