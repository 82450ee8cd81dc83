"""What `recommend` returns."""

import os
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import pandas as pd

from pbexp.advice.advice import Advice
from pbexp.advice.trial.planner import Planner
from pbexp.advice.trial.trial import Trial
from pbexp.analysis.what_if import predict_frame
from pbexp.api.answer import Answer
from pbexp.common.checks import require_whole
from pbexp.common.errors import counted
from pbexp.common.public import public
from pbexp.common.threads import one_thread
from pbexp.findings import Finding
from pbexp.render.views import advice_html, write_report

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Recommendation(Advice):
    __doc__ = Advice.__doc__

    answer: Answer

    def __repr__(self) -> str:
        gain, answer = self.uplift, self.answer
        parts = [counted(len(answer.items), "item"), f"change {'' if gain.supported else 'not '}supported"]
        parts += [f"{answer.objective} {gain.expected:+z.1%} ({gain.lower:+z.1%} to {gain.upper:+z.1%})"]
        return f"<Recommendation: {', '.join(parts)}, {counted(len(answer.warnings), 'warning')}>"

    def _repr_html_(self) -> str:
        return advice_html(self)

    @property
    def findings(self) -> tuple[Finding, ...]:
        """The warnings, the notes and any reason against support, as records."""
        return self.answer.findings

    @property
    def elasticities(self) -> pd.DataFrame:
        """The percentage change in the sales of each row's item when the price of each column's rises by 1%."""
        rows, columns = (pd.Index(self.answer.items, name=name) for name in ("sales of", "price of"))
        return pd.DataFrame(self.cross_elasticities, rows, columns, dtype=float, copy=True)

    def to_frame(self) -> pd.DataFrame:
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
    def predict(self, prices: Any = None) -> pd.DataFrame:
        """The units to expect, with 90% intervals, at the advised prices or at others.

        `prices` is one for each item; a dict or Series for some, while the rest keep their current ones; several such
        lists, as the rows of an array or of a DataFrame whose columns are items; or a plan, as a DataFrame or a file.
        """
        return predict_frame(self, self.answer.prices if prices is None else prices)

    @public
    def plot(self, items: str | Sequence[str] | None = None) -> "Figure":
        """Sales and gain against price, for these items or for all. Of many items, only the prices and bounds."""
        from pbexp.render.views_plot import plot_advice  # matplotlib is slow to import

        return plot_advice(self, items)

    @public
    def report(self, path: str | os.PathLike[str]) -> None:
        """Write a self-contained HTML page."""
        write_report(path, {"": self}, {}, None)

    @public
    def trial(self, periods: int | None = None) -> Trial:
        """A randomised plan of prices under the same rules, for so many periods or for as many as are worth most."""
        self.require_basis()
        if periods is not None:
            require_whole("periods", periods, 2, 10_000)
        with one_thread():
            return Planner(self, self.origin.rules, self.origin.seed + self.origin.zone).trial(periods)
