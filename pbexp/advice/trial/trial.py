"""A planned trial, and what to expect of it."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from pbexp.advice.trial.layout import Spells
from pbexp.common.arrays import Bools, Floats

if TYPE_CHECKING:
    import pandas as pd

HORIZON_WEEKS = 104  # for how long from today better prices are counted on


@dataclass(frozen=True, eq=False, repr=False)
class Trial:
    """`prices` are spell × store × item, and hold where an item is `stocked` (store × item).

    `earnings` are those of a period at the `current` prices. `cost` is what the whole trial should earn less than that,
    and `benefit` what acting on it should earn more than acting on today's verdict. `widths` are those of the bounds
    as shares of the price, NaN where nothing is known, and `later_widths` those to expect. `supported` and `needless`
    are the chances that the trial supports a change, or shows that one would gain little.
    """

    items: tuple[str, ...]
    stores: tuple[str, ...]
    stocked: Bools
    spells: Spells
    prices: Floats
    current: Floats
    objective: str
    earnings: float
    cost: float
    benefit: float
    widths: Floats
    later_widths: Floats
    supported: float
    needless: float
    warnings: tuple[str, ...] = ()

    @property
    def periods(self) -> int:
        return len(self.spells.numbers)

    @property
    def worth(self) -> float:
        return self.benefit - self.cost

    def __repr__(self) -> str:
        return f"<Trial: {self.periods:,} periods, expected cost {self.cost:,.0f} and benefit {self.benefit:,.0f}>"

    def to_frame(self) -> "pd.DataFrame":
        """The plan, as `recommend` takes it back."""
        import pandas as pd

        frame = pd.DataFrame(self.table())
        return frame if self.spells.calendar.dates is None else frame.assign(period=pd.to_datetime(frame["period"]))

    def table(self) -> dict[str, list[Any]]:
        """The plan: one row for each period, store and item."""
        calendar, prices = self.spells.calendar, self.prices[self.spells.numbers]
        period, store, item = np.nonzero(np.broadcast_to(self.stocked, prices.shape))
        table = {"period": np.array(calendar.steps if calendar.dates is None else calendar.labels)[period]}
        if self.stores != ("",):
            table["store"] = np.array(self.stores, dtype=object)[store]
        table |= {"item": np.array(self.items, dtype=object)[item], "price": prices[period, store, item]}
        return {name: column.tolist() for name, column in table.items()}
