from dataclasses import replace

import numpy as np
import pytest
from numpy.random import RandomState

from pbexp.markets.shops import LASTING, MISHAPS, MISLEADING_MISHAPS, simulate


@pytest.mark.parametrize("world", LASTING)
def test_a_lasting_change_has_its_worlds_share_of_the_effect(world):
    shop = simulate("promoted", 4, 30, 0.2, RandomState(3))
    full, lesser, (for_item, for_range) = shop.truth, shop.truths[world], LASTING[world]
    revenues = full.current * full.units(full.current)
    against_another = np.array([revenues[1], -revenues[0], 0, 0]) / revenues.sum()
    assert lesser.units(full.current) == pytest.approx(full.units(full.current))
    for move, share in ((np.ones(4), for_range), (against_another, for_item)):
        assert lesser.elasticities @ move == pytest.approx(share * full.elasticities @ move, rel=1e-5)


def test_a_history_of_lasting_changes_is_right_in_every_world():
    shop = simulate("regular", 4, 30, 0.2, RandomState(3))
    assert all(truth is shop.truth for truth in shop.truths.values())


@pytest.mark.parametrize("kind", [kind for kind, recipe in (MISHAPS | MISLEADING_MISHAPS).items() if recipe.slip])
def test_a_slip_spoils_the_export_and_not_the_shop(kind):
    shop = simulate(kind, 3, 40, 0.2, RandomState(5))
    sound = replace(shop, slip=None)
    assert not shop.sales.to_frame().equals(sound.sales.to_frame())
    assert np.array_equal(shop.profits, sound.profits)


@pytest.mark.parametrize("kind", MISHAPS | MISLEADING_MISHAPS)
@pytest.mark.parametrize("weeks", [13, 104])
def test_every_mishap_fits_into_a_history_of_any_length(kind, weeks):
    sales = simulate(kind, 2, weeks, 0.2, RandomState(weeks)).sales
    assert len(sales.calendar) == weeks
    assert (sales.price > 0).all() and (sales.units >= 0).all()


@pytest.mark.parametrize("kind", MISLEADING_MISHAPS)
def test_a_misleading_mishap_meets_prices_that_are_the_best_already(kind):
    truth = simulate(kind, 4, 60, 0.2, RandomState(2)).truth
    assert truth.gain(truth.best) < 0.005
