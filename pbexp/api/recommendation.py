"""What `recommend` returns."""

import os
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import pandas as pd

from pbexp.advice.advice import Advice
from pbexp.advice.market import price_lists
from pbexp.advice.trial.planner import Planner
from pbexp.advice.trial.trial import Trial
from pbexp.analysis.what_if import OneModel, WhatIf
from pbexp.api.answer import Answer
from pbexp.api.predictions import draws_frame, elasticity_frame, total_frame, units_frame
from pbexp.common.checks import require_whole
from pbexp.common.dialect import option
from pbexp.common.errors import InputError, counted
from pbexp.common.public import public
from pbexp.common.threads import one_thread
from pbexp.findings import Finding
from pbexp.reading import ReadOptions
from pbexp.render.answers import item_columns, safe_columns
from pbexp.render.sentences import gain_in_brief
from pbexp.render.views import advice_html, write_report

if TYPE_CHECKING:
    from matplotlib.figure import Figure

FIRST_COLUMNS = [
    *("item", "current_price", "floor", "safe_price", "ceiling", "reason"),
    *("price", "change", "lower", "upper", "units", "elasticity"),
]


class Recommendation(Advice):
    __doc__ = Advice.__doc__

    answer: Answer

    def __repr__(self) -> str:
        items, warnings = counted(len(self.answer.items), "item"), counted(len(self.answer.warnings), "warning")
        return f"<Recommendation: {items}, {gain_in_brief(self)}, {warnings}>"

    def _repr_html_(self) -> str:
        return advice_html(self)

    @property
    def findings(self) -> tuple[Finding, ...]:
        """The warnings, the notes and any reason against support, as records."""
        return self.answer.findings

    @property
    def elasticities(self) -> pd.DataFrame:
        """The percentage change in the sales of each row's item when the price of each column's rises by 1%."""
        if self.catalogue and self.cross_elasticities is None:
            raise InputError(
                f"The matrix of {len(self.answer.items):,} items would be all but empty. Each item's own elasticity is "
                f"in to_frame(); for cross effects, pick related items with {option('items')}."
            )
        return elasticity_frame(self.cross_elasticities, self.answer.items)

    def to_frame(self) -> pd.DataFrame:
        """One row an item. `safe_price` is the list to act on, from `floor` to `ceiling`, and `price` the best guess.

        The last columns hold for whole lists: whether the best guess is `supported`, and the gains of both.
        """
        frame, gain = pd.DataFrame(item_columns(self.answer, self)), self.uplift
        frame = frame[[*FIRST_COLUMNS, *frame.columns.drop(FIRST_COLUMNS)]]
        whole = {
            "supported": gain.supported,
            "expected": gain.expected,
            "gain_lower": gain.lower,
            "gain_upper": gain.upper,
        }
        return frame.assign(**whole, **safe_columns(self))

    def trade_off_frame(self) -> pd.DataFrame:
        """One row a level of volume, with a column of prices for each item. The index has what the level comes to.

        `predict` and `predict_total` take the frame as it is.
        """
        if not self.trade_off:
            raise InputError(f"This recommendation has no trade-off. Add {option('trade_off', True)} to recommend().")
        changes = [(level.units, level.profit) for level in self.trade_off]
        index = pd.MultiIndex.from_tuples(changes, names=["units", self.answer.objective])
        return pd.DataFrame([level.prices for level in self.trade_off], index, list(self.answer.items))

    @public
    def predict(self, prices: Any = None) -> pd.DataFrame:
        """Each item's units, with 90% intervals, at the best prices or at others.

        `prices` is one for each item; a dict or Series for some, while the rest keep their current ones; several such
        lists, as the rows of an array or of a DataFrame whose columns are items; or a plan, as a DataFrame or a file.
        Any price may be a change, such as "+10%".
        """
        return units_frame(self._what_if(), self.answer.prices if prices is None else prices)

    @public
    def predict_total(self, prices: Any = None) -> pd.DataFrame:
        """The change in all items' units, revenue and profit, with 90% intervals, at prices as `predict` takes them."""
        return total_frame(self._what_if(), self.answer.prices if prices is None else prices)

    @public
    def profit_draws(self, prices: Any = None) -> pd.DataFrame:
        """A period's profit in each of the model's equally likely draws, at the list to act on or at other lists.

        `prices` are as `predict` takes them, without periods or stores. Each list has a column, after one for the
        `current` prices, and a row is one draw for all of them. Without costs the amounts are revenue.
        """
        return draws_frame(self, self._what_if(), self.shown_prices if prices is None else prices)

    def _what_if(self, others: frozenset[str] | None = None) -> WhatIf:
        from pbexp.advice.catalogue.prediction import ByBlocks  # slow to import

        market, origin = ByBlocks(self) if self.catalogue else OneModel(self.require_basis().market), self.origin
        zone = list(price_lists(market.sales))[origin.zone]
        name = " / ".join(filter(None, (origin.group, zone)))
        return WhatIf(market, ReadOptions(**origin.reading), name, origin.seed, others)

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
        from pbexp.advice.catalogue.again import by_one_model  # slow to import

        advice = by_one_model(self.catalogue, "A trial") if self.catalogue else self
        advice.require_basis()
        if periods is not None:
            require_whole("periods", periods, 2, 10_000)
        with one_thread():
            return Planner(advice, self.origin.rules, self.origin.seed + self.origin.zone).trial(periods)
