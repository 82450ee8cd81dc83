"""What in a history is more likely a fault of the export than a fact."""

from collections.abc import Iterator

import numpy as np

from pbexp.demand.history import History
from pbexp.demand.linear.fit import CONSTANT, Fit
from pbexp.demand.slips import odd_costs, stops_dead, stray_prices

FAINT = 0.005  # a range of prices, as a share of their level
DOMINANT = 0.75  # one period's share of an item's squared residuals
ALIKE = 0.95  # the share of variance that lies within stores, if they are alike


def about_slips(fit: Fit) -> Iterator[str]:
    yield from map(str, stray_prices(fit.history.items, fit.history.prices))
    yield from _about_rounding(fit.history)
    yield from _about_units(fit)
    yield from map(str, odd_costs(fit.history.items, fit.history.costs, fit.history.prices))
    yield from _about_stores(fit.history)


def _about_rounding(history: History) -> Iterator[str]:
    spread = np.ptp(history.prices, axis=0) / history.prices.mean(axis=0)
    if (faint := (spread > CONSTANT) & (spread < FAINT)).any():
        yield (
            f"The price changes by under {FAINT:.1%} for {history.named(faint)}. If that is only rounding, its slope "
            "is noise: round the prices, so that it is held fixed."
        )


def _about_units(fit: Fit) -> Iterator[str]:
    history = fit.history
    if (never := (history.units == 0).all(axis=0)).any():
        yield f"Nothing was ever sold of {history.named(never)}, so its price means little. Leave it out with --items."
    if (stopping := np.array([stops_dead(units) for units in history.units.T])).any():
        j = np.argmax(stopping)
        yield (
            f"Sales that are otherwise brisk stop dead for {history.named(stopping)} ({history.items[j]!r}: in "
            f"{(history.units[:, j] == 0).sum():,} of {history.n:,} periods). If it was not on sale then, the fit "
            "takes that for the effect of price: blank both its price and its units there."
        )
    squares = fit.residuals**2
    judged = (fit.degrees_of_freedom >= 20) & (fit.r2 < 0.999) & ~stopping & (np.ptp(history.units, axis=0) > 0)
    if (ruled := judged & (squares.max(axis=0) > DOMINANT * squares.sum(axis=0))).any():
        j = np.argmax(ruled)
        extreme, usual = history.units[np.argmax(squares[:, j]), j], np.median(history.units[:, j])
        yield (
            f"One period's sales outweigh all others for {history.named(ruled)} ({history.items[j]!r}: "
            f"{extreme:g} units against a usual {usual:g}). Correct it if it is a slip; if it was a promotion, "
            "the slopes say little about ordinary prices."
        )


def _about_stores(history: History) -> Iterator[str]:
    if history.stores is not None:
        within = history.within_stores()
        prices_differ = within.prices.var(axis=0) < ALIKE * history.prices.var(axis=0)
        if (unlike := prices_differ & (within.units.var(axis=0) < ALIKE * history.units.var(axis=0))).any():
            yield (
                f"The pooled stores differ in both price and sales for {history.named(unlike)}, and the fit takes that "
                "for the effect of price. Analyse them separately with --by."
            )
