"""What in any sales is more likely a fault of the export than a fact, whichever model is fitted to them."""

from collections.abc import Iterator, Sequence

import numpy as np

from pbexp.common.arrays import Floats, picked
from pbexp.common.errors import InputError
from pbexp.findings import Finding
from pbexp.panel.tolerances import TOLERATED

STRAY = TOLERATED.stray_price  # times the median price, or that fraction of it
BRISK = 5  # the smallest steps of sales that an item nearly always reaches, if a period with none is no chance


def require_sales(units: Floats) -> None:
    if not (units > 0).any():
        raise InputError("No period has positive sales. If sales are written as negative numbers, reverse their sign.")


def stray_prices(items: Sequence[str], prices: Floats) -> Iterator[Finding]:
    """`prices` has a column an item, and NaN in any gaps."""
    medians, lowest, highest = (summary(prices, axis=0) for summary in (np.nanmedian, np.nanmin, np.nanmax))
    if (stray := (highest > STRAY * medians) | (lowest < medians / STRAY)).any():
        j = int(np.argmax(stray))
        value = highest[j] if highest[j] > STRAY * medians[j] else lowest[j]
        figures = {"example": items[j], "price": float(value), "usual": float(medians[j])}
        yield Finding("stray_price", picked(items, stray), figures=figures)


def odd_costs(items: Sequence[str], costs: Floats | None, prices: Floats) -> Iterator[Finding]:
    if costs is None:
        return
    if (free := costs <= 0).any():
        yield Finding("cost_not_positive", picked(items, free))
    if (dear := costs > np.nanmax(prices, axis=0)).any():
        yield Finding("cost_above_prices", picked(items, dear))


def stops_dead(units: Floats) -> bool:
    """Whether periods of no sales stand apart, rather than being the low end of ordinary ones."""
    if (idle := np.count_nonzero(units == 0)) < 3 or len(sold := units[units > 0]) < 10 or not np.ptp(sold):
        return False
    slow, step = np.count_nonzero(sold < np.median(sold) / 4), np.diff(np.unique(sold)).min()
    return bool(idle > slow and np.quantile(sold, 0.05) >= BRISK * step)
