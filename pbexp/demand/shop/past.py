"""The past sales of some stores beside what the model makes of them."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from pbexp.common.arrays import Bools, Floats
from pbexp.demand.shop.averaging import ModelAverage


@dataclass(frozen=True, eq=False)
class Past:
    """Period × store × item. `prices` are in today's money, and `written` as the file has them.

    Of the cells that are `seen` in these stores, the `telling` ones show what prices do: not sell-outs, and of a
    trial only its own. Sales that are `signed` have no floor at zero.
    """

    seen: Bools
    telling: Bools
    discounted: Bools
    prices: Floats
    written: Floats
    units: Floats
    fitted: Floats
    signed: bool

    @classmethod
    def of(cls, model: ModelAverage, stores: Bools) -> Self:
        panel = model.evidence.panel
        seen = panel.seen & stores[:, None]
        fitted = np.sum([weight * model.fits[name].expected for name, weight in model.forms.items()], axis=0)
        telling, discounted = seen & model.evidence.cells & ~panel.sold_out, panel.regular.depth < 0
        return cls(seen, telling, discounted, panel.prices, np.exp(panel.written), panel.units, fitted, panel.signed)

    @property
    def r2(self) -> Floats:
        """The share of the variance of each item's sales within stores that the fit explains."""
        means = (self.units * self.seen).sum(axis=0) / self.seen.sum(axis=0).clip(1)
        residual, total = (((self.units - each) ** 2 * self.seen).sum(axis=(0, 1)) for each in (self.fitted, means))
        return (1 - residual / np.where(total > 0, total, np.nan)).clip(0)
