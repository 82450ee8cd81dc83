"""Our own claims for other models of demand and for the methods made for them, on the study of `make models`."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import pandas as pd

from pbexp.experiment.checks.outcome import Check, describe
from pbexp.experiment.results import Results
from pbexp.experiment.run import BASELINES
from pbexp.experiment.study import CASE, against_no_bounds

LEAST_RUNS = 30
SIGNIFICANT = 0.05  # after Holm's correction within a sweep
LITTLE = 0.01  # of the best revenue

CURVED, LINE, NOISY = ("curved", 3, 300, 0.25), ("paper", 3, 300, 0.25), ("paper", 10, 300, 0.75)
LIGHTGBM = "lightgbm"  # as configs/regressors.py has it


@dataclass(frozen=True)
class StudyCell:
    """One method with one model, in one market and setting."""

    case: tuple[str, int, int, float]
    model: str
    method: str

    def __str__(self) -> str:
        return f"{self.method} with {self.model}, {self.case[0]} market, {describe(*self.case[1:])},"


TARGETS = {
    StudyCell(CURVED, LIGHTGBM, "bagging"): 0.98,
    StudyCell(LINE, LIGHTGBM, "bagging"): 0.96,
    StudyCell(NOISY, "linear", "robust"): 0.91,
    StudyCell(NOISY, "linear", "robust-tuned"): 0.91,
}
GAINS = [
    *(StudyCell(case, model, "bagging") for case in (CURVED, LINE) for model in ("tree", LIGHTGBM)),
    StudyCell(NOISY, "linear", "robust"),
]
LOSSES = [StudyCell(case, LIGHTGBM, "cv") for case in (CURVED, LINE)]
IDLE = [StudyCell(case, LIGHTGBM, "bootstrap") for case in (CURVED, LINE)]


def check(results: Results) -> Iterator[Check]:
    if not results.parts():
        return
    study = against_no_bounds(results)
    study = study[(study["runs"] >= LEAST_RUNS) & ~study["picked"] & ~study["method"].isin(BASELINES)]
    rows = _by_cell(study)
    for cell in dict.fromkeys([*TARGETS, *GAINS, *LOSSES, *IDLE]):
        if cell in rows:
            yield from _claims(cell, rows[cell])
        else:
            yield Check.skipped(str(cell).rstrip(","), f"{LEAST_RUNS} runs at one level, as from `make models`")
    for cell, row in rows.items():
        if cell not in LOSSES and _differs(row, -1):
            yield Check("reported", f"{cell} loses to no bounds", _detail(row))


def _claims(cell: StudyCell, row: Any) -> Iterator[Check]:
    if cell in TARGETS:
        reached = row["relative_revenue"] >= TARGETS[cell]
        yield Check.judged(f"{cell} reaches {TARGETS[cell]}", reached, f"{row['relative_revenue']:.4f}")
    if cell in GAINS:
        yield Check.judged(f"{cell} beats no bounds", _differs(row, +1), _detail(row))
    if cell in LOSSES:
        yield Check.judged(f"{cell} loses to no bounds", _differs(row, -1), _detail(row))
    if cell in IDLE:
        within = max(abs(row["lower"]), abs(row["upper"])) < LITTLE
        yield Check.judged(f"{cell} is within {LITTLE} of no bounds", within, _detail(row))


def _by_cell(study: pd.DataFrame) -> dict[StudyCell, Any]:
    records: list[Any] = study.to_dict("records")
    return {StudyCell(tuple(row[name] for name in CASE), row["model"], row["method"]): row for row in records}


def _differs(row: Any, sign: int) -> bool:
    return bool(sign * row["difference"] > 0 and row["p_holm"] < SIGNIFICANT)


def _detail(row: Any) -> str:
    return f"{row['difference']:+.4f} ({row['lower']:+.4f} to {row['upper']:+.4f}) in {row['runs']} runs"
