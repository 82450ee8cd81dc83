"""Responses to price that the plain forms miss, each in a shop that has just that one."""

import numpy as np
import pytest

from pbexp.demand.shop import conditions
from tests.shops import BEST, VOLUMES, advised, noisy, scattered, table


@pytest.fixture
def rng():
    return np.random.default_rng(0)


def errors_with_and_without(covariate, monkeypatch, frame, elasticity):
    """Of each item's elasticity."""
    with_it = advised(frame).answer.elasticities
    monkeypatch.setattr(conditions, covariate, lambda *_: ())
    return np.abs([with_it - elasticity, advised(frame).answer.elasticities - elasticity])


def test_a_dear_item_that_sells_slowly_can_drive_a_cheap_one(rng):
    usual = np.array([9.0, 150.0])
    prices = scattered(rng, 18, 0.12, usual).repeat(6, axis=0)
    ink, printer = (prices / usual).T
    units = noisy(rng, np.column_stack([1200 * ink**-1.5 * printer**-0.9, 30 * printer**-1.2]))
    advice = advised(table(prices, units, items=["ink", "printer"], costs=usual / 2))
    assert advice.cross_elasticities[0, 1] == pytest.approx(-0.9, abs=0.2)


@pytest.mark.slow
def test_items_whose_discounts_do_alike_may_differ_in_their_regular_elasticity(rng):
    elasticities = np.array([-0.6, -1.5, -2.6])
    regular = scattered(rng, 15, 0.12).repeat(8, axis=0)
    offers = np.where(rng.random(regular.shape) < 0.2, 0.75, 1)
    offers[-8:] = 1
    units = noisy(rng, VOLUMES * (regular / BEST) ** elasticities * offers**-3.5)
    advice = advised(table((regular * offers).round(2), units))
    assert advice.answer.elasticities == pytest.approx(elasticities, abs=0.35)


@pytest.mark.slow
def test_coupons_in_the_recorded_prices_weaken_the_elasticity_less_when_allowed_for(rng, monkeypatch):
    shelf = scattered(rng, 12, 0.07).repeat(10, axis=0)
    recorded = (shelf * (1 - 0.06 * (rng.random(shelf.shape) < 0.3))).round(2)
    frame = table(recorded, noisy(rng, VOLUMES * (shelf / BEST) ** -3))
    with_it, without = errors_with_and_without("stray_prices", monkeypatch, frame, -3)
    assert (with_it < without - 0.2).all()


@pytest.mark.slow
def test_prices_that_truly_scatter_are_believed(rng):
    prices = scattered(rng, 120, 0.06)
    advice = advised(table(prices, noisy(rng, VOLUMES * (prices / BEST) ** -3)))
    assert advice.answer.elasticities == pytest.approx(-3, abs=0.2)
    assert "stray prices" not in advice.model.controls


@pytest.mark.slow
def test_a_cut_that_answers_a_rival_is_not_taken_for_a_cut_that_failed(rng, monkeypatch):
    prices = scattered(rng, 15, 0.04).repeat(8, axis=0)
    prices[:64, 0] = (prices[:64, 0] * 1.18).round(2)
    units = noisy(rng, VOLUMES * (prices / BEST) ** -2.5)
    units[64:, 0] *= 0.55  # so the item sells less after a cut of 15% than before it
    with_it, without = errors_with_and_without("item_shifts", monkeypatch, table(prices, units.round()), -2.5)
    assert with_it[0] < without[0] / 2


@pytest.mark.parametrize("drop", [0.0, 0.25])
@pytest.mark.slow
def test_a_drop_of_sales_at_a_round_price_is_found_where_there_is_one(rng, drop):
    prices = np.append(rng.choice([4.39, 4.69, 4.99, 5.29, 5.59], 20), 4.99).repeat(5)[:, None]

    def demand(price):
        return 800 * (price / 5) ** -0.8 * (1 - drop * (price >= 5))

    today = advised(table(prices, noisy(rng, demand(prices)), items=["gin"], costs=2.0)).basis.market.today
    lists = np.array([[4.69], [4.99], [5.0], [5.29]])
    units = today.units(lists)
    assert units / units[1] == pytest.approx(demand(lists) / demand(lists[1]), abs=0.03)


@pytest.mark.slow
def test_one_slight_discount_does_not_weaken_what_regular_prices_show(rng):
    """The attenuation is then unknown, and the candidates without it must not inherit an error from that."""
    prices = scattered(rng, 12, 0.03).repeat(8, axis=0)
    with_discount = prices.copy()
    with_discount[20, 0] = round(0.9 * prices[20, 0], 2)
    noise = rng.lognormal(0, 0.04, prices.shape)
    plain, discounted = (
        advised(table(each, VOLUMES * (each / BEST) ** -3 * noise)) for each in (prices, with_discount)
    )
    assert discounted.answer.elasticities == pytest.approx(plain.answer.elasticities, rel=0.06)
