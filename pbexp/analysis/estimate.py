"""One of the paper's methods on one group's sales."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from pbexp.analysis.feasible import Feasibility
from pbexp.analysis.outcome import Analysis
from pbexp.common.dialect import command, option
from pbexp.common.errors import InputError
from pbexp.sales.history import History
from pbexp.sales.sales import Sales


@dataclass(frozen=True)
class Estimate:
    """`tuning` holds further arguments of `estimate_bounds`."""

    method: str
    level: float | None
    tuning: Mapping[str, Any] = field(default_factory=dict)

    def run(self, group: str, sales: Sales, feasibility: Feasibility, all_items: Sequence[str]) -> dict[str, Analysis]:
        if sales.zones or sales.instruments:
            raise InputError(
                f"{self.method} takes neither {option('zone')} nor {option('instrument')}. "
                f"Use {command('recommend')}, or {option('by')}."
            )
        history = sales.history()
        read = (sales.literal if isinstance(sales.literal, Sales) else sales).warnings
        analysis = self.on(group, history, feasibility)
        return {group: replace(analysis, of_reading=read, of_gaps=history.warnings[len(read) :])}

    def on(self, group: str, history: History, feasibility: Feasibility) -> Analysis:
        from pbexp.advice.estimate import estimate_bounds  # `recommend` need not wait for it to load

        history, low, high = feasibility.apply(history, group)
        answer = estimate_bounds(history, self.method, self.level, p_min=low, p_max=high, **self.tuning)
        return Analysis(answer, None, feasibility.score(answer, low, high))
