"""A researcher's own market, with all that it returns checked."""

import numpy as np
from numpy.random import RandomState

from pbexp.common.arrays import Floats
from pbexp.common.plugins import Plugin
from pbexp.markets.curved import UnitsAt


def own_market(plugin: Plugin, m: int, rng: RandomState) -> UnitsAt:
    with plugin.running():
        units_at = plugin.load()(m, rng)
    if not callable(units_at):
        raise plugin.fault(f"returned a {type(units_at).__name__}. Return a function from prices to expected units.")

    def checked(prices: Floats) -> Floats:
        with plugin.running():
            units = np.asarray(units_at(prices.copy()), dtype=np.float64)
        if units.shape != prices.shape:
            raise plugin.fault(f"gave units of shape {units.shape} for prices of shape {prices.shape}. Give the same.")
        if not np.isfinite(units).all():
            row, item = np.argwhere(~np.isfinite(units))[0]
            value = "NaN" if np.isnan(units[row, item]) else "infinite"
            raise plugin.fault(f"gave {value} units for item {item + 1} at the prices {prices[row].round(3).tolist()}.")
        return units

    return checked
