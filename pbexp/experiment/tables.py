"""Moving runs between the journal and the CSV files, a run at a time, so that memory stays flat."""

import hashlib
import io
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from itertools import groupby
from pathlib import Path

import numpy as np
import pandas as pd

from pbexp.common.dialect import option
from pbexp.common.errors import InputError
from pbexp.common.files import write_lines
from pbexp.experiment import run, shop_measures, shop_run
from pbexp.experiment.journal import Journal, Key
from pbexp.experiment.manifest import Manifest
from pbexp.experiment.rows import RunRows, csv_line
from pbexp.experiment.settings import Settings

SUMMARY_COLUMNS = "m,n,delta,method,level,runs,width,width_se,relative_revenue,relative_revenue_se,coverage"
# What the shops' files of earlier releases lack, and what stands in for it. In the per-run files these come last.
ADDED_TO_SHOPS: dict[str, str | float] = {"world": "full"} | dict.fromkeys(
    [
        "safe",
        "safe_se",
        "safe_gain",
        "won_if_safe",
        "won_if_safe_se",
        "room",
        "room_se",
        "promised",
        "worst_gain",
        "promise_held",
        "promise_held_se",
    ],
    np.nan,
)


@dataclass(frozen=True)
class FolderLayout:
    """The headers of a folder's files, and how one setting's runs become its lines of the summary."""

    runs: str
    items: str
    summary: str
    summarise: Callable[[Iterable[RunRows]], Iterator[str]]


def layout_of(settings: Settings | None) -> FolderLayout:
    if settings and settings.of_shops:
        return FolderLayout(
            shop_run.RUN_COLUMNS, shop_run.ITEM_COLUMNS, shop_measures.SUMMARY_COLUMNS, _summarise_shops
        )
    return FolderLayout(run.RUN_COLUMNS, run.ITEM_COLUMNS, SUMMARY_COLUMNS, _summarise)


def _per_run_files(settings: Settings) -> dict[str, str]:
    """The header of each, by its name without .csv, which is that of its lines in `RunRows`."""
    layout = layout_of(settings)
    baselines = {"baselines": run.BASELINE_COLUMNS} if settings.stores_baselines else {}
    return {"runs": layout.runs, "items": layout.items} | baselines


def write_tables(folder: Path, journal: Journal, settings: Settings) -> dict[str, str]:
    """Write the per-run files and summary.csv, and return the checksums of the former."""
    layout, files = layout_of(settings), _per_run_files(settings)

    def per_run(columns: str, part: str) -> Iterator[str]:
        yield columns + "\n"
        for setting in settings.grid():
            yield from (_completed(getattr(rows, part), columns) for rows in journal.rows(setting, settings.runs))

    def summary() -> Iterator[str]:
        yield layout.summary + "\n"
        for setting in settings.grid():
            yield from layout.summarise(journal.rows(setting, settings.runs))

    for part, columns in files.items():
        write_lines(folder / f"{part}.csv", per_run(columns, part))
    write_lines(folder / "summary.csv", summary())
    return {f"{part}.csv": _checksum(folder / f"{part}.csv") for part in files}


def _completed(lines: str, columns: str) -> str:
    """A run's lines, with the columns that were added since they were stored."""
    lacking = columns.split(",")[lines.partition("\n")[0].count(",") + 1 :] if lines else []
    return lines.replace("\n", "".join(f",{ADDED_TO_SHOPS[name]}" for name in lacking) + "\n")


def _summarise(runs: Iterable[RunRows]) -> Iterator[str]:
    """One setting's means and standard errors, by Welford's running sums."""
    count, lines, means, squares = 0, [], np.zeros((1, 3)), np.zeros((1, 3))
    for count, rows in enumerate(runs, start=1):
        lines = [line.split(",") for line in rows.runs.splitlines()]
        scores = np.array([line[6:] for line in lines], dtype=np.float64)
        surprise = scores - means
        means = means + surprise / count
        squares = squares + surprise * (scores - means)
    errors = np.sqrt(squares / (count * (count - 1) or np.nan))
    for line, (width, revenue, coverage), (width_se, revenue_se, _) in zip(lines, means, errors, strict=True):
        yield csv_line(*line[:3], *line[4:6], count, width, width_se, revenue, revenue_se, coverage)


def _summarise_shops(runs: Iterable[RunRows]) -> Iterator[str]:
    """A shop takes far longer to compute than to hold, so these are read whole."""
    lines = "".join(_completed(rows.runs, shop_run.RUN_COLUMNS) for rows in runs)
    table = pd.read_csv(io.StringIO(lines), names=shop_run.RUN_COLUMNS.split(","))
    return (csv_line(*row) for row in shop_measures.summarise(table).itertuples(index=False))


def holds_runs(folder: Path, manifest: Manifest) -> bool:
    """Whether the folder has the per-run files of a finished sweep. Refuses ones that were edited."""
    names = [f"{part}.csv" for part in _per_run_files(manifest.settings)]
    present = [name for name in names if manifest.complete and (folder / name).exists()]
    for name in present:
        if _checksum(folder / name) != manifest.sha256.get(name):
            raise InputError(
                f"{folder / name} was changed after the sweep wrote it. Move it away to compute it again, "
                f"or use another {option('out')}."
            )
    return present == names


def read_runs(folder: Path, settings: Settings) -> Iterator[tuple[Key, RunRows]]:
    """The runs of a finished sweep, as they were in its journal."""
    runs, *others = (_by_run(folder / f"{part}.csv") for part in _per_run_files(settings))
    lookups = [_in_step(other) for other in others]
    for key, lines in runs:
        yield key, RunRows(lines, *(lines_of(key) for lines_of in lookups))


def _in_step(runs: Iterator[tuple[Key, str]]) -> Callable[[Key], str]:
    """A function that gives each run's lines when asked in the file's order. A run may have none in items.csv."""
    ahead = next(runs, None)

    def lines_of(key: Key) -> str:
        nonlocal ahead
        if ahead is None or ahead[0] != key:
            return ""
        lines, ahead = ahead[1], next(runs, None)
        return lines

    return lines_of


def _by_run(path: Path) -> Iterator[tuple[Key, str]]:
    with path.open(encoding="utf-8") as file:
        next(file)
        for (m, n, delta, number), lines in groupby(file, key=lambda line: line.split(",", 4)[:4]):
            yield (int(m), int(n), float(delta), int(number)), "".join(lines)


def _checksum(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
