"""The advice for one price list, with an honest verdict on whether to act on it."""

import math
import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from pbexp.advice.answer import Answer
from pbexp.advice.market import Market
from pbexp.advice.rules import Rules, RulesCost
from pbexp.advice.uplift import Uplift
from pbexp.advice.verdict import conclusion
from pbexp.common.arrays import Floats
from pbexp.common.errors import InputError, counted
from pbexp.common.public import public

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

    from pbexp.advice.explanation import Explanation
    from pbexp.advice.trial.trial import Trial


@dataclass(frozen=True)
class ModelSummary:
    """The weight of each shape, what else was allowed for, and the error of forecasts for held-out periods."""

    shapes: Mapping[str, float]
    controls: tuple[str, ...]
    forecast_error: float = math.nan


@dataclass(frozen=True, eq=False)
class Basis:
    """The fitted model behind a recommendation, for what-ifs and pictures."""

    market: Market


@dataclass(frozen=True)
class Origin:
    """What later questions need of the call that made a recommendation.

    `zone` counts the price lists of the `group`. A plan is read as the sales were, with the options in `reading`.
    """

    rules: Rules = field(default_factory=Rules)
    group: str = ""
    zone: int = 0
    seed: int = 0
    name: str = "the sales given"
    reading: Mapping[str, Any] = field(default_factory=dict)


@dataclass(frozen=True, eq=False, repr=False)
class Recommendation:
    """Bounds and prices in `answer`, and their gain in `uplift`.

    Elasticities are those of a lasting change from the baseline prices, with 90% intervals. Row j of
    `cross_elasticities` is item j's sales. An `objection` rules out support whatever the gain, and `remarks` end the
    verdict. Where the `basis` is too large to keep, an `explanation` still serves for pictures.
    """

    answer: Answer
    uplift: Uplift
    current_prices: Floats | None = None
    elasticity_lower: Floats | None = None
    elasticity_upper: Floats | None = None
    cross_elasticities: Floats | None = None
    model: ModelSummary | None = None
    rules_cost: RulesCost | None = None
    objection: str | None = None
    remarks: str = ""
    basis: Basis | None = None
    explanation: "Explanation | None" = None
    origin: Origin = field(default_factory=Origin)

    def __repr__(self) -> str:
        gain, answer = self.uplift, self.answer
        parts = [counted(len(answer.items), "item"), f"change {'' if gain.supported else 'not '}supported"]
        parts += [f"{answer.objective} {gain.expected:+z.1%} ({gain.lower:+z.1%} to {gain.upper:+z.1%})"]
        return f"<Recommendation: {', '.join(parts)}, {counted(len(answer.warnings), 'warning')}>"

    def _repr_html_(self) -> str:
        from pbexp.render.views import advice_html

        return advice_html(self)

    @property
    def verdict(self) -> str:
        """The conclusion in plain words."""
        return f"{conclusion(self.uplift, self.answer.objective, self.objection)} {self.remarks}".strip()

    @property
    def elasticities(self) -> "pd.DataFrame":
        """The percentage change in the sales of each row's item when the price of each column's rises by 1%."""
        import pandas as pd

        rows, columns = (pd.Index(self.answer.items, name=name) for name in ("sales of", "price of"))
        return pd.DataFrame(self.cross_elasticities, rows, columns, dtype=float, copy=True)

    def to_frame(self) -> "pd.DataFrame":
        """One row an item. The last columns hold for the whole list: whether it is `supported`, and its gain."""
        frame, gain = self.answer.to_frame(), self.uplift
        first = frame.assign(current_price=self.current_prices)[["item", "current_price", "price"]]
        return first.assign(
            change=first["price"] / first["current_price"] - 1,
            **{name: frame[name] for name in ("lower", "upper", "units", "elasticity")},
            elasticity_lower=self.elasticity_lower,
            elasticity_upper=self.elasticity_upper,
            **{name: frame[name] for name in ("usual_price", "r2", "cost") if name in frame},
            supported=gain.supported,
            expected=gain.expected,
            gain_lower=gain.lower,
            gain_upper=gain.upper,
        )

    @public
    def predict(self, prices: Any = None) -> "pd.DataFrame":
        """The units to expect, with 90% intervals, at the advised prices or at others.

        `prices` is one for each item; a dict or Series for some, while the rest keep their current ones; several such
        lists, as the rows of an array or of a DataFrame whose columns are items; or a plan, as a DataFrame or a file.
        """
        from pbexp.analysis.what_if import predict_frame

        return predict_frame(self, self.answer.prices if prices is None else prices)

    @public
    def plot(self, items: str | Sequence[str] | None = None) -> "Figure":
        """Sales and gain against price, for these items or for all. Of many items, only the prices and bounds."""
        from pbexp.render.views_plot import plot_advice

        return plot_advice(self, items)

    @public
    def report(self, path: str | os.PathLike[str]) -> None:
        """Write a self-contained HTML page."""
        from pbexp.render.views import write_report

        write_report(path, {"": self}, {}, None)

    @public
    def trial(self, periods: int | None = None) -> "Trial":
        """A randomised plan of prices under the same rules, for so many periods or for as many as are worth most."""
        from pbexp.analysis.results import trial_of

        return trial_of(self, periods)

    def require_basis(self) -> Basis:
        if self.basis is None:
            raise InputError(
                "This recommendation did not keep its model, as none does among very many groups. "
                "Call `pbexp recommend` on its group's rows alone."
            )
        return self.basis
