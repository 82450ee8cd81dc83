"""What in a history is more likely a fault of the export than a fact."""

from collections.abc import Iterator

import numpy as np

from pbexp.common.arrays import picked
from pbexp.demand.linear.fit import CONSTANT, Fit
from pbexp.findings import Finding
from pbexp.panel.slips import odd_costs, stops_dead, stray_prices
from pbexp.sales.history import History

FAINT = 0.005  # a range of prices, as a share of their level
DOMINANT = 0.75  # one period's share of an item's squared residuals
ALIKE = 0.95  # the share of variance that lies within stores, if they are alike


def about_slips(fit: Fit) -> Iterator[Finding]:
    yield from stray_prices(fit.history.items, fit.history.prices)
    yield from _about_rounding(fit.history)
    yield from _about_units(fit)
    yield from odd_costs(fit.history.items, fit.history.costs, fit.history.prices)
    yield from _about_stores(fit.history)


def _about_rounding(history: History) -> Iterator[Finding]:
    spread = np.ptp(history.prices, axis=0) / history.prices.mean(axis=0)
    if (faint := (spread > CONSTANT) & (spread < FAINT)).any():
        yield Finding("faint_changes", picked(history.items, faint), figures={"share": FAINT})


def _about_units(fit: Fit) -> Iterator[Finding]:
    history = fit.history
    if (never := (history.units == 0).all(axis=0)).any():
        yield Finding("unsold_fitted", picked(history.items, never))
    if (stopping := np.array([stops_dead(units) for units in history.units.T])).any():
        j = np.argmax(stopping)
        figures = {"example": history.items[j], "idle": int((history.units[:, j] == 0).sum()), "total": history.n}
        yield Finding("stop_fitted", picked(history.items, stopping), figures=figures)
    squares = fit.residuals**2
    judged = (fit.degrees_of_freedom >= 20) & (fit.r2 < 0.999) & ~stopping & (np.ptp(history.units, axis=0) > 0)
    if (ruled := judged & (squares.max(axis=0) > DOMINANT * squares.sum(axis=0))).any():
        j = np.argmax(ruled)
        extreme, usual = history.units[np.argmax(squares[:, j]), j], np.median(history.units[:, j])
        figures = {"example": history.items[j], "units": float(extreme), "usual": float(usual)}
        yield Finding("dominant_period", picked(history.items, ruled), figures=figures)


def _about_stores(history: History) -> Iterator[Finding]:
    if history.stores is not None:
        within = history.within_stores()
        prices_differ = within.prices.var(axis=0) < ALIKE * history.prices.var(axis=0)
        if (unlike := prices_differ & (within.units.var(axis=0) < ALIKE * history.units.var(axis=0))).any():
            yield Finding("unlike_stores", picked(history.items, unlike))
