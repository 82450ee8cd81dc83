from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest

from pbexp import read_sales
from pbexp.advice.gain import gain_of
from pbexp.advice.money import Money, Takings, earned_last_year
from pbexp.advice.uplift import Gain
from tests.shops import BEST, VOLUMES, advised, noisy, table

TODAY, COSTS, WEEKS = (BEST * 0.85).round(2), BEST / 2, 130
EVERYWHERE, NO_TAX = np.ones(1, dtype=bool), np.zeros(3)


def demand(prices):
    return VOLUMES * (prices / BEST) ** -2.0


def shop(offer_rate, seed=3):
    """Regular prices that stand for ten weeks, and offers at 30% off. Also where those were."""
    rng = np.random.default_rng(seed)
    regular = (TODAY * rng.uniform(0.95, 1.15, (WEEKS // 10, 3))).round(2).repeat(10, axis=0)
    regular[-10:] = TODAY
    offers = (rng.random((WEEKS, 3)) < offer_rate) & (np.arange(WEEKS) % 10 % 9 > 0)[:, None]
    prices = np.where(offers, 0.7 * regular, regular).round(2)
    return prices, noisy(rng, demand(prices), 0.02), offers


def money_of(market, prices):
    sales = market.model.sales
    earned = earned_last_year(sales, market.stores, sales.costs, market.constraints.tax)
    return Money.of([Takings.of(market, prices)], np.arange(3), gain_of(market, prices), earned, sales.calendar)


@pytest.mark.parametrize("offer_rate", [0, 0.35])
@pytest.mark.slow
def test_the_year_gains_only_what_was_not_sold_on_offer(offer_rate):
    prices, units, offers = shop(offer_rate)
    new = (TODAY * 1.1).round(2)
    market = advised(table(prices, units)).basis.market
    money, knowing = money_of(market, new), replace(market, today=SimpleNamespace(units=demand))

    def profit(lists):
        return (demand(lists) * (lists - COSTS)).sum()

    paid, offered = prices[-52:], offers[-52:]
    true_gain = profit(np.where(offered, paid, new)) - profit(np.where(offered, paid, TODAY))
    assert (money.period, money.periods) == ("week", 52)
    assert money.today == pytest.approx(money.units @ (TODAY - COSTS))
    assert money.lower < profit(new) - profit(TODAY) < money.upper
    assert money.last_year == pytest.approx((units * (prices - COSTS))[-52:].sum())
    assert money.offer_share == pytest.approx((units * offers)[-52:].sum() / units[-52:].sum(), abs=0.01)
    assert Takings.of(knowing, new).year_gain == pytest.approx(true_gain, rel=0.02)
    assert money.year_gain == pytest.approx(Takings.of(market, new).year_gain)
    assert money.share_of_last_year == money.year_gain / money.last_year
    assert money.today_at_file_costs is None


def test_given_costs_show_what_they_do_to_todays_profit(pbexp, in_tmp):
    table(*shop(0)[:2]).to_csv("sales.csv", index=False)
    (in_tmp / "costs.csv").write_text(f"item,cost\nkiwi,{COSTS[1] + 0.4}\nplum,{COSTS[2]}\n")
    options = ["--cost", "cost", "--limits", "costs.csv", "--model", "power", "--format", "json"]
    record = pbexp("recommend", "sales.csv", *options).json
    money, kiwi = record["money"], record["items"][1]
    assert money["today_at_file_costs"] - money["today"] == pytest.approx(0.4 * kiwi["current_units"])


def test_last_year_is_at_each_rows_own_cost_less_tax_and_without_slips():
    prices, units, _ = shop(0.2)
    costs = COSTS * np.linspace(0.8, 1, WEEKS)[:, None]
    typed = prices.copy()
    typed[-5, 0] *= 100
    sales = read_sales(table(typed, units, costs=costs), cost="cost")
    earned = earned_last_year(sales, EVERYWHERE, sales.costs, np.full(3, 0.1))
    assert earned == pytest.approx((units * (prices / 1.1 - costs))[-52:].sum(), rel=0.01)
    assert earned_last_year(sales, EVERYWHERE, None, NO_TAX) == pytest.approx((units * prices)[-52:].sum(), rel=0.01)


def test_blocks_add_up_and_periods_of_unknown_length_make_no_year():
    calendar = read_sales(table(*shop(0)[:2])).calendar
    first = Takings(np.array([1.0, 3.0]), np.zeros(2), 100, 100, gain=6, year_gain=200, year_units=50, on_offer=20)
    second = Takings(np.array([2.0]), np.zeros(1), 300, 300, gain=14, year_gain=600, year_units=50)
    money = Money.of([first, second], np.array([0, 2, 1]), Gain(0.04, 0.01, 0.06), 16_000, calendar)
    assert (money.today, money.gain, money.lower, money.upper) == (400, 16, 4, 24)
    assert (money.units.tolist(), money.offer_share, money.share_of_last_year) == ([1, 2, 3], 0.2, 0.04)
    assert np.isnan(replace(money, period="period").share_of_last_year)


def test_an_offer_wins_no_more_customers_than_the_dearer_items_lose():
    """Items that share one pool of customers. The market is given their true demand, so only the year is judged."""

    def shared(prices):
        pull = VOLUMES * np.exp(-5 * (prices / TODAY - 1))
        return 1500 * pull / (500 + pull.sum(axis=-1, keepdims=True))

    def profit(lists):
        return (shared(lists) * (lists - COSTS)).sum()

    prices, _, offers = shop(0.3)
    market, new = advised(table(prices, shared(prices).round()), model="share").basis.market, (1.1 * TODAY).round(2)
    takings = Takings.of(replace(market, today=SimpleNamespace(units=shared)), new)
    paid, offered = prices[-52:], offers[-52:]
    true_gain = profit(np.where(offered, paid, new)) - profit(np.where(offered, paid, TODAY))
    assert takings.year_gain == pytest.approx(true_gain, abs=0.005 * profit(paid))
