"""What a trial would measure, worked out before it runs."""

import numpy as np

from pbexp.demand.shop import Pricing
from tests.shops import BEST, advised, noisy, scattered, straight_demand, table


def test_an_item_that_is_expected_to_sell_nothing_leaves_the_plan_finite():
    rng = np.random.default_rng(0)
    prices = scattered(rng, 40)
    market = advised(table(prices, noisy(rng, straight_demand(prices)))).basis.market
    pricing = Pricing(BEST, market.constraints.margins, np.ones(3, dtype=bool))
    planned = market.model.preposterior(market.stores, pricing, np.array([500.0, 0.0, 150.0]))
    assert np.isfinite(planned.prior).all()
