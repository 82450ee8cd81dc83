import numpy as np
import pytest

from pbexp import History, InputError
from pbexp.advice.advise import recommend
from pbexp.advice.request import Request
from tests.shops import BEST, VOLUMES, advised, noisy, scattered, table

pytestmark = pytest.mark.slow


def shop(weeks_a_price, weeks=208):
    """Every elasticity is −2, and no item affects another."""
    rng = np.random.default_rng(0)
    prices = np.column_stack(
        [
            np.roll(each, 9 * j)
            for j, each in enumerate(scattered(rng, weeks // weeks_a_price, 0.2).repeat(weeks_a_price, axis=0).T)
        ]
    )
    return table(prices, noisy(rng, VOLUMES * (prices / BEST) ** -2, 0.02))


def range_elasticity(advice):
    """Its mean, and the ends of its 90% interval."""
    market = advice.basis.market
    lists = market.baseline * np.array([[1], [1.01]])
    mean, drawn = (
        np.diff(np.log(units.sum(axis=-1)))[..., 0] / np.log(1.01)
        for units in (market.plain.units(lists), market.plain.drawn_units(lists))
    )
    return mean, *np.quantile(drawn, [0.05, 0.95])


def test_short_lived_changes_overstate_a_lasting_one_and_more_of_them_do_not_remove_the_doubt():
    (mean, low, high), (_, later_low, later_high) = (
        range_elasticity(advised(shop(1, weeks), lasting=None)) for weeks in (52, 208)
    )
    assert -1.5 < mean < -1
    assert low < -1.95 and high > -0.7
    assert later_high - later_low > 0.9 * (high - low)


def test_one_item_loses_less_than_the_whole_range():
    advice = advised(shop(1, 52), lasting=None)
    assert -1.9 < advice.answer.elasticities[2] < range_elasticity(advice)[0] - 0.25


def test_a_shop_whose_changes_lasted_loses_little_but_keeps_some_doubt():
    frame = shop(52)
    believed, given = (range_elasticity(advised(frame, lasting=lasting)) for lasting in (None, 1))
    assert believed[0] == pytest.approx(given[0], rel=0.03)
    assert believed[2] - believed[1] > 1.2 * (given[2] - given[1])


def test_a_given_share_overrules_the_belief():
    mean, low, high = range_elasticity(advised(shop(1, 52), lasting="50%"))
    assert mean == pytest.approx(-1, abs=0.05)
    assert high - low < 0.3


def test_a_history_without_time_has_no_such_doubt():
    prices = scattered(np.random.default_rng(0), 50, 0.2)
    advice = recommend(History(prices, noisy(np.random.default_rng(1), VOLUMES * (prices / BEST) ** -2, 0.02)))
    assert range_elasticity(advice)[0] == pytest.approx(-2, abs=0.1)


@pytest.mark.parametrize("given", ["most", "80", 0, "-5%", float("nan"), True])
def test_a_share_that_cannot_be_is_refused(given):
    with pytest.raises(InputError, match="--lasting 80%"):
        Request(lasting=given)


def test_discounts_alone_do_not_support_cutting_the_whole_range():
    rng = np.random.default_rng(0)
    prices = BEST * np.where(rng.random((130, 3)) < 0.2, rng.choice([0.7, 0.8], (130, 3)), 1)
    frame = table(prices.round(2), noisy(rng, VOLUMES * (prices / BEST) ** -3))
    believed, given = (advised(frame, reading={"cost": None}, lasting=lasting) for lasting in (None, 1))
    assert given.uplift.supported and 0 < believed.uplift.expected < given.uplift.expected / 2
    assert not believed.uplift.supported
    assert (believed.safe_prices >= BEST).any()
