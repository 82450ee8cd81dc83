"""Floors and ceilings as a program gets them, checked at every corner."""

from itertools import product

import numpy as np
import pandas as pd
import pytest

import pbexp
from pbexp import InputError
from tests.shops import BEST, ITEMS, noisy, scattered, straight_demand, table

TOO_LOW = (0.85 * BEST).round(2)


def sales_at(current, seed=0):
    rng = np.random.default_rng(seed)
    prices = scattered(rng, 26, 0.15, centre=0.95 * BEST).repeat(4, axis=0)
    for item, weeks in enumerate([12, 18, 24]):  # one by one, so that no shift of demand could explain it all
        prices[-weeks:, item] = current[item]
    return table(prices, noisy(rng, straight_demand(prices), 0.06))


@pytest.fixture(scope="module")
def cheap():
    return pbexp.fit(sales_at(TOO_LOW), cost="cost", lasting=1)


@pytest.fixture(scope="module")
def settled():
    return pbexp.fit(sales_at(BEST), cost="cost", lasting=1)


def ends_of(advice):
    return pd.DataFrame({"floor": advice.bounds.floor, "ceiling": advice.bounds.ceiling}, advice.answer.items)


def corners(advice):
    return np.array(list(product(*zip(advice.bounds.floor, advice.bounds.ceiling, strict=True))))


def share_that_holds(advice):
    draws = advice.profit_draws(corners(advice))
    gains = draws.drop(columns="current").min(axis=1) / draws["current"] - 1
    return (gains >= advice.bounds.at_least).mean()


def true_gains(lists, current):
    profits = (straight_demand(lists) * (lists - BEST / 2)).sum(axis=-1)
    return profits / (straight_demand(current) @ (current - BEST / 2)) - 1


def test_around_a_change_no_list_loses(cheap):
    advice = pbexp.recommend(cheap)
    bounds = advice.bounds
    assert advice.uplift.supported and (bounds.at_least, bounds.probability) == (0, 0.9)
    assert ((bounds.floor <= advice.safe_prices) & (advice.safe_prices <= bounds.ceiling)).all()
    assert (bounds.ceiling - bounds.floor > 0.05 * BEST).all()
    assert np.array_equal(corners(advice), corners(advice).round(2))
    assert true_gains(corners(advice), TOO_LOW).min() > -0.005


@pytest.mark.parametrize("confidence", [0.7, 0.9, 0.99])
def test_the_promise_holds_in_as_many_draws_as_asked_and_in_few_more(settled, confidence):
    advice = pbexp.recommend(settled, confidence)
    assert advice.safe is None and advice.bounds.at_least == -0.01
    assert confidence - 0.01 <= share_that_holds(advice) <= confidence + 0.05


@pytest.mark.slow
def test_a_higher_promise_narrows_the_bounds_until_it_is_refused_with_the_best_there_is(cheap):
    widths = [np.ptp(corners(pbexp.recommend(cheap, at_least=each)), axis=0).sum() for each in ("-2%", 0, "2%")]
    assert widths[0] > widths[1] > widths[2] > 0
    with pytest.raises(InputError, match="can itself promise only") as refusal:
        pbexp.recommend(cheap, at_least="50%")
    best = float(str(refusal.value).partition("only ")[2].partition("%")[0])
    assert share_that_holds(pbexp.recommend(cheap, at_least=f"{best}%")) >= 0.89
    with pytest.raises(InputError):
        pbexp.recommend(cheap, at_least=f"{best + 0.1}%")


@pytest.mark.parametrize("share", ["lots", "2", "-100%", "nan", "inf%", ""])
def test_a_promise_that_is_no_share_is_refused(cheap, share):
    with pytest.raises(InputError, match="must be a share"):
        pbexp.recommend(cheap, at_least=share)


def test_an_end_is_marked_if_only_a_limit_sets_it(settled):
    bounds = pbexp.recommend(settled, limits={"plum": (6.98, 9)}).bounds
    assert bounds.floor[2] == 6.98
    assert bounds.floor_is_limit.tolist() == [False, False, True]


def test_every_list_inside_obeys_rules_between_items_and_endings(cheap):
    nines = ",".join(f".{tenths}9" for tenths in range(10))
    advice = pbexp.recommend(cheap, rules=["kiwi >= 1.45 * fig", "plum <= kiwi + 2.60"], endings=nines)
    fig, kiwi, plum = corners(advice).T
    assert (kiwi >= 1.45 * fig - 1e-9).all() and (plum <= kiwi + 2.6 + 1e-9).all()
    assert ((corners(advice) * 100).round() % 10 == 9).all()
    assert np.ptp(corners(advice), axis=0).any()


@pytest.mark.parametrize(("keep", "measure", "least"), [("units>=-12%", "units", -0.12), ("revenue", "revenue", 0)])
@pytest.mark.parametrize("shop", ["cheap", "settled"])
@pytest.mark.slow
def test_every_list_inside_keeps_the_totals(request, shop, keep, measure, least):
    advice = pbexp.recommend(request.getfixturevalue(shop), keep=keep)
    totals = advice.predict_total(corners(advice)).query("measure == @measure")
    assert totals["change"].min() >= least - 1e-9
    assert np.ptp(corners(advice), axis=0).any()


@pytest.mark.parametrize("shop", ["cheap", "settled"])
def test_no_list_inside_makes_too_many_changes(request, shop):
    advice = pbexp.recommend(request.getfixturevalue(shop), max_changes=1)
    assert (corners(advice) != advice.current_prices).sum(axis=1).max() == 1
    assert advice.bounds.no_room.count("no more prices may change") == 2


def test_an_item_without_room_says_why(cheap):
    bounds = pbexp.recommend(cheap, hold="fig", rules="plum = kiwi + 2.20").bounds
    assert (bounds.floor == bounds.ceiling).all()
    assert "only this price" in bounds.no_room[0] and all("ties it" in each for each in bounds.no_room[1:])


def test_neither_names_nor_order_share_out_the_width(cheap):
    names = dict(zip(ITEMS, ["z", "m", "a"], strict=True))
    other = sales_at(TOO_LOW).replace({"item": names}).sort_values(["date", "item"])
    first, second = ends_of(pbexp.recommend(cheap)), ends_of(pbexp.recommend(other, cost="cost", lasting=1))
    pd.testing.assert_frame_equal(first.rename(index=names).sort_index(), second.sort_index())


@pytest.mark.slow
def test_one_promise_covers_all_the_blocks_of_a_list():
    shops = [sales_at(current, seed) for seed, current in enumerate([BEST, BEST, BEST])]
    sales = pd.concat(shop.assign(item=shop["item"] + str(n), category=f"c{n}") for n, shop in enumerate(shops))
    advice = pbexp.recommend(sales, cost="cost", lasting=1)
    assert advice.catalogue and advice.bounds.at_least == -0.01
    blocks = [ends_of(advice).loc[[f"{item}{n}" for item in ITEMS]].to_numpy() for n in range(3)]
    worst = [true_gains(np.array(list(product(*ends))), BEST).min() for ends in blocks]
    assert -0.01 < np.mean(worst) < -0.001
    draws = advice.profit_draws(np.array([advice.bounds.floor, advice.bounds.ceiling]))
    assert ((draws.drop(columns="current").div(draws["current"], axis=0) - 1 >= -0.01).mean() >= 0.89).all()
