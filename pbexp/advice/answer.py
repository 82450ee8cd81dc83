"""The answer of one method at one level: bounds, the best prices within them, and what to be wary of."""

from dataclasses import dataclass, field
from typing import Literal

from pbexp.common.arrays import Floats
from pbexp.demand.blackbox import AnyDemand
from pbexp.findings import Finding
from pbexp.sales.told import UNTOLD, in_step


@dataclass(frozen=True, eq=False)
class AnswerRecord:
    """Each array has one entry an item. `value` and `units` are the model's predictions at `prices`.

    `usual_prices` are the average past prices. `elasticities` are own-price, at those prices, and NaN where a
    price never changed or nothing was sold. `r2` is the model's in-sample R². `demand` is the model that
    picked the prices, in the answers of `estimate_bounds`. `findings` are records of all that there is to tell, and
    `warnings` those of them that ask for attention, in words.
    """

    method: str
    level: float
    periods: int
    objective: Literal["revenue", "profit"]
    value: float
    optimality: Literal["global", "local"]
    items: tuple[str, ...]
    usual_prices: Floats
    costs: Floats | None
    lower: Floats
    upper: Floats
    prices: Floats
    units: Floats
    elasticities: Floats
    r2: Floats
    warnings: tuple[str, ...] = UNTOLD
    demand: AnyDemand | None = field(default=None, repr=False)
    findings: tuple[Finding, ...] = ()

    def __post_init__(self) -> None:
        vars(self).update(in_step(self.findings, self.warnings))
