"""What `estimate_bounds` returns."""

from typing import TYPE_CHECKING, Any

import pandas as pd

from pbexp.advice.answer import AnswerRecord
from pbexp.common.errors import InputError, counted
from pbexp.common.public import public
from pbexp.render.answers import item_columns
from pbexp.render.views import answer_html
from pbexp.sales.labelled import per_item

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Answer(AnswerRecord):
    __doc__ = AnswerRecord.__doc__

    def __repr__(self) -> str:
        parts = [
            f"{self.method} at {self.level:.4g}",
            counted(len(self.items), "item"),
            counted(self.periods, "period"),
        ]
        parts += [f"predicted {self.objective} {self.value:,.6g}", counted(len(self.warnings), "warning")]
        return f"<Answer: {', '.join(parts)}>"

    def _repr_html_(self) -> str:
        return answer_html(self)

    def to_frame(self) -> pd.DataFrame:
        """One row an item, with the columns of the command line's CSV."""
        return pd.DataFrame(item_columns(self))

    @public
    def predict(self, prices: Any = None) -> pd.DataFrame:
        """The model's units at its best prices, or at others: one for each item, or some by name and the usual ones."""
        if self.demand is None:
            raise InputError("This answer belongs to a recommendation. Call predict() on that.")
        asked = self.prices if prices is None else per_item(prices, "prices", self.items, self.usual_prices)
        return pd.DataFrame({"item": self.items, "price": asked, "units": self.demand.units(asked)})

    @public
    def plot(self) -> "Figure":
        """Each item's bounds and best price, against its usual price."""
        from pbexp.render.views_plot import plot_answer  # matplotlib is slow to import

        return plot_answer(self)
