"""Reading a result folder back."""

import io
from dataclasses import dataclass
from itertools import product
from pathlib import Path
from typing import Any, Self

import pandas as pd

from pbexp.common.errors import InputError
from pbexp.common.progress import Progress
from pbexp.common.threads import one_thread
from pbexp.experiment import timing
from pbexp.experiment.manifest import Manifest
from pbexp.experiment.run import BASELINE_COLUMNS, compute_baselines
from pbexp.experiment.settings import Settings
from pbexp.experiment.tables import ADDED_TO_SHOPS, layout_of

SETTING = ["m", "n", "delta"]
CURVE = [*SETTING, "method", "level"]
PAPER_RUNS = 100
NEAR_TIE = 1e-6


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

    def baselines(self) -> pd.DataFrame:
        """Each run's relative revenue without bounds, and at the usual prices."""
        settings = self.settings
        if settings is None or settings.stores_baselines:
            return _read(self.folder / "baselines.csv", BASELINE_COLUMNS)
        lines = [BASELINE_COLUMNS + "\n"]
        with Progress("Baselines", len(settings.grid()) * settings.runs, "run") as bar, one_thread():
            for setting, run in product(settings.grid(), range(settings.runs)):
                lines.append(compute_baselines(settings.scenario(*setting, run), settings))
                bar.update()
        return pd.read_csv(io.StringIO("".join(lines)), dtype={"delta": "float64"})

    def timing(self) -> pd.DataFrame:
        return _read(self.folder / "timing.csv", timing.COLUMNS)

    def markets(self) -> dict[str, "Results"]:
        """The sweeps of other markets, which are folders under `markets`."""
        return self._under("markets")

    def parts(self) -> dict[str, "Results"]:
        """The other sweeps of a study of models, which are folders under `parts`."""
        return self._under("parts")

    def _under(self, name: str) -> dict[str, "Results"]:
        folders = [path.parent for path in sorted(self.folder.glob(f"{name}/*/summary.csv"))]
        return {folder.name: Results.read(folder) for folder in folders}


def best_levels(means: pd.DataFrame) -> pd.DataFrame:
    """Each setting's and method's row with the highest relative revenue; of near ties, that of the narrowest bounds."""
    rows = []
    for _, curve in means.groupby([*SETTING, "method"], sort=False):
        shortfall = curve["relative_revenue"].max() - curve["relative_revenue"]
        rows.append(curve[~(shortfall > NEAR_TIE)].sort_values("width").index[0])
    return means.loc[rows]


def _read(path: Path, header: str, runs: int | None = None) -> pd.DataFrame:
    kinds = {name: "str" if name in ("kind", "method", "world") else "float64" for name in header.split(",")}
    kinds |= {name: "int64" for name in ("m", "n", "run", "runs", "item") if name in kinds}
    if not path.exists():
        return pd.DataFrame(columns=list(kinds)).astype(kinds)
    try:
        stored = pd.read_csv(path, nrows=0).columns
        added = {name: value for name, value in ADDED_TO_SHOPS.items() if name in kinds and name not in stored}
        missing = {name: ["", "nan"] for name in kinds if name != "method"}  # an own method may be named "null"
        options: dict[str, Any] = {"dtype": kinds, "keep_default_na": False, "na_values": missing}
        with pd.read_csv(path, usecols=list(kinds.keys() - added), chunksize=20_000, **options) as chunks:
            kept = [chunk if runs is None else chunk[chunk["run"] < runs] for chunk in chunks]
        return pd.concat(kept, ignore_index=True).assign(**added)[list(kinds)]
    except (ValueError, OSError):
        raise InputError(
            f"{path} is not as `pbexp sweep` wrote it: comma-separated numbers under {header}. "
            "Restore it, or sweep again."
        ) from None
