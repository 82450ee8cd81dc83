import numpy as np
import pandas as pd

from pbexp import read_sales
from pbexp.demand.shop import FittedModel, Specification
from tests.shops import BEST, VOLUMES, noisy, scattered, table


def chain(last_fifth):
    """Three stores, the first of which sells so many times as much in the last fifth, and far more erratically."""
    rng, stores = np.random.default_rng(2), []
    for number in range(3):
        prices = scattered(rng, 50, 0.2)
        units, erratic = noisy(rng, VOLUMES * (prices / BEST) ** -2), rng.lognormal(0, 0.3, (10, 3))
        if number == 0 and last_fifth != 1:
            units[40:] *= last_fifth * erratic
        stores.append(table(prices, units.round()).assign(store=number))
    return FittedModel.of(read_sales(pd.concat(stores)), Specification(form="power"))


def test_held_out_sales_do_not_reach_the_store_levels_or_noise_of_their_own_forecast():
    plain, changed = chain(1), chain(1.6)
    everywhere = np.ones(3, dtype=bool)
    assert plain.folds[-1].periods.tolist() == [False] * 40 + [True] * 10
    assert (changed.past(everywhere).fitted[40:, 0] / plain.past(everywhere).fitted[40:, 0]).mean() > 1.04
    np.testing.assert_allclose(changed.folds[-1].forecast, plain.folds[-1].forecast, rtol=0.01)
    errors = [np.sqrt(each.folds[-1].trained.variances.shared[0, 0]) for each in (plain, changed)]
    assert 0.85 < errors[1] / errors[0] < 1.15
