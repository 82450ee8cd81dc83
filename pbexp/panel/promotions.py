"""Which of the file's flags mark offers, and what else it says of why a price is low."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from pbexp.common.arrays import Bools, Floats
from pbexp.panel.cubes import laid_out
from pbexp.panel.tolerances import TOLERATED
from pbexp.sales.sales import Control, Sales


@dataclass(frozen=True, eq=False)
class Signs:
    """Period × store × item: the cells that are `flagged` as offers, those in which an item is being `cleared`, and the
    `costs`, if there are any.
    """

    flagged: Bools
    cleared: Bools
    costs: Floats | None = None

    @classmethod
    def of(cls, sales: Sales, prices: Floats, cleared: Bools | None = None) -> Self:
        cleared = np.zeros(prices.shape, dtype=bool) if cleared is None else cleared
        return cls(on_offer(sales, prices), cleared, None if sales.cost is None else laid_out(sales, sales.cost))


def is_flag(control: Control) -> bool:
    """Whether a control is mostly or often off, and otherwise on to some degree, as a display is."""
    known = control.values[~np.isnan(control.values)]
    return bool(control.levels is None and known.size and known.min() == 0 and np.mean(control.values == 0) >= 0.1)


def under_a_flag(sales: Sales) -> Bools:
    """The cells in which any flag is on."""
    flagged = np.zeros((len(sales.calendar), len(sales.stores), len(sales.items)), dtype=bool)
    for control in filter(is_flag, sales.controls.values()):
        flagged |= laid_out(sales, control.values) > 0
    return flagged


def on_offer(sales: Sales, prices: Floats) -> Bools:
    """Where a flag is on that mostly comes on with a cut in price, whatever its name."""
    offered, cut = np.zeros(prices.shape, dtype=bool), np.diff(np.log(prices), axis=0) < -TOLERATED.same
    for control in filter(is_flag, sales.controls.values()):
        values = laid_out(sales, control.values)
        comes_on = (values[1:] > 0) & (values[:-1] == 0)
        if (comes_on & cut).sum() > comes_on.sum() / 2:
            offered |= values > 0
    return offered
