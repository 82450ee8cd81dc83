"""The gain from the advice."""

import math
from dataclasses import dataclass
from typing import Literal, TypeAlias

from pbexp.demand.shop import EvidenceKind

Baseline: TypeAlias = Literal["current", "average"]


@dataclass(frozen=True)
class Gain:
    """The `expected` gain of some prices and its 90% interval, as fractions of what the baseline prices earn."""

    expected: float
    lower: float
    upper: float


@dataclass(frozen=True)
class Uplift:
    """Gains as fractions of what the `baseline` prices earn.

    `expected` is the one to plan on, and `lower` and `upper` are its 90% interval. `in_sample` is what the fit promises
    without the near-optimality prior. `held_out` and its standard error are NaN where the history is too short to hold
    any of it out; `folds` is then 0.
    """

    in_sample: float
    held_out: float
    held_out_se: float
    supported: bool
    folds: int
    baseline: Baseline = "current"
    expected: float = math.nan
    lower: float = math.nan
    upper: float = math.nan
    evidence: EvidenceKind = "history"
