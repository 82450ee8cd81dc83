"""The answer of one method at one level: bounds, the best prices within them, and what to be wary of."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Literal

from pbexp.common.arrays import Floats
from pbexp.common.errors import InputError, counted
from pbexp.common.public import public
from pbexp.demand.labelled import per_item
from pbexp.demand.linear.model import Demand

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure


@dataclass(frozen=True, eq=False, repr=False)
class Answer:
    """Each array has one entry an item. `value` and `units` are the model's predictions at `prices`.

    `usual_prices` are the average past prices. `elasticities` are own-price, at those prices, and NaN where a
    price never changed or nothing was sold. `r2` is that of the least-squares fit. `demand` is the line that
    picked the prices, in the answers of `estimate_bounds`.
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
    warnings: tuple[str, ...]
    demand: Demand | None = field(default=None, repr=False)

    def __repr__(self) -> str:
        parts = [
            f"{self.method} at {self.level:.4g}",
            counted(len(self.items), "item"),
            counted(self.periods, "period"),
        ]
        parts += [f"predicted {self.objective} {self.value:,.6g}", counted(len(self.warnings), "warning")]
        return f"<Answer: {', '.join(parts)}>"

    def _repr_html_(self) -> str:
        from pbexp.render.views import answer_html

        return answer_html(self)

    def to_frame(self) -> "pd.DataFrame":
        """One row an item, with the columns of the command line's CSV."""
        import pandas as pd

        columns = {"item": self.items, "usual_price": self.usual_prices, "lower": self.lower, "upper": self.upper}
        columns |= {"price": self.prices, "units": self.units, "elasticity": self.elasticities, "r2": self.r2}
        return pd.DataFrame(columns | ({} if self.costs is None else {"cost": self.costs}))

    @public
    def predict(self, prices: Any = None) -> "pd.DataFrame":
        """The line's units at its best prices, or at others: one for each item, or some by name and the usual ones."""
        import pandas as pd

        if self.demand is None:
            raise InputError("This answer belongs to a recommendation. Call predict() on that.")
        asked = self.prices if prices is None else per_item(prices, "prices", self.items, self.usual_prices)
        return pd.DataFrame({"item": self.items, "price": asked, "units": self.demand.units(asked)})

    @public
    def plot(self) -> "Figure":
        """Each item's bounds and best price, against its usual price."""
        from pbexp.render.views_plot import plot_answer

        return plot_answer(self)
