import numpy as np
import pytest

from pbexp.advice.rules import Rules, choose
from pbexp.advice.rules.keep import parse_keep
from pbexp.common.errors import InputError
from tests.advice.rules.shops import allowed, demand, earnings, optimum, shelf_of


@pytest.mark.parametrize(
    ("text", "meaning"),
    [
        ("units", ("units", ">=", 0)),
        ("index", ("index", "<=", 0)),
        ("Units >= -3 %", ("units", ">=", -0.03)),
        ("revenue≥−0.02", ("revenue", ">=", -0.02)),
        ("revenue>=+2.5%", ("revenue", ">=", 0.025)),
        ("units>=0", ("units", ">=", 0)),
        ("index<=1%", ("index", "<=", 0.01)),
        ("index>=-4%", ("index", ">=", -0.04)),
    ],
)
def test_the_ways_to_write_it(text, meaning):
    keep = parse_keep(text)
    assert (keep.what, keep.sign, keep.change) == meaning


@pytest.mark.parametrize(
    "text",
    [
        "",
        "3%",
        "profit>=0",
        "units=-3%",
        "units>=-3",
        "units>=97%",
        "units>=3%",
        "index<=101%",
        "units>=-100%",
        "units>=",
    ],
)
def test_what_is_unclear_is_refused(text):
    with pytest.raises(InputError):
        Rules(keep=text)


def test_each_slack_by_hand():
    constraints = Rules(keep=["units>=-10%", "revenue>=+1%", "index<=+5%"], tax=[0.25, 0]).on(shelf_of([5, 2]))

    def units(prices):
        return np.array([35, 50]) - np.array([5, 10]) * prices  # 10 and 30 today; 5 and 30 with the first at 6

    slacks = [kept.slack(np.array([[5.0, 2], [6, 2]]), units) for kept in constraints.keeps]
    expected = [[0.1, 0.1 - 5 / 40], [-0.01, (24 + 60) / 100 - 1.01], [0.05, 0.05 - 10 / 110]]
    assert np.array(slacks) == pytest.approx(np.array(expected))


def test_a_stand_in_counts_but_earns_no_tolerance():
    constraints = Rules(keep="units>=-10%", stand_ins=frozenset("B")).on(shelf_of([5, 2]))
    sold, today = np.array([[7.0, 1001]]), np.array([10.0, 1000])
    assert constraints.keeps[0].slack_given(np.array([[6.0, 2]]), sold, today) == pytest.approx([0.1 - 2 / 10])


@pytest.mark.parametrize("seed", range(6))
def test_several_at_once_agree_with_enumeration(seed, monkeypatch):
    monkeypatch.setattr("pbexp.advice.rules.search.every", lambda space, most: None)
    rng = np.random.default_rng(seed)
    current = rng.uniform(3, 6, 4).round(1)
    shelf, options = shelf_of(current, current * rng.uniform(0.4, 0.7, 4)), {"max_change": 0.1, "step": 0.05}
    units = demand(["logit", "power", "linear"][seed % 3], current, rng)
    stack, today = allowed(shelf, units, options, []), units(current[None])[0]
    stack = stack[units(stack).sum(axis=1) >= 0.97 * today.sum()]
    stack = stack[(units(stack) * stack).sum(axis=1) >= 0.995 * today @ current]
    stack = stack[stack @ today <= 1.015 * current @ today]

    constraints = Rules(keep=["units>=-3%", "revenue>=-0.5%", "index<=+1.5%"], **options).on(shelf)
    prices = choose(constraints, units, optimum(constraints, units)).prices
    assert np.isclose(stack, prices).all(axis=1).any()
    best = earnings(shelf, units, {}, stack).max()
    assert earnings(shelf, units, {}, prices[None])[0] == pytest.approx(best, rel=1e-10)


def test_two_that_contradict_each_other_are_both_named():
    constraints = Rules(keep=["units>=+5%", "index>=+5%"], step=0.5).on(shelf_of([4], [2]))
    with pytest.raises(InputError, match=r"cannot all hold: .*units>=\+5%.*index>=\+5%"):
        choose(constraints, lambda prices: prices**-2, np.array([4.0]))


@pytest.mark.parametrize(("scale", "grid"), [(4e6, {"step": 0.01}), (1e9, {"endings": ".99"})])
@pytest.mark.slow
def test_prices_may_be_very_large_beside_their_grid(scale, grid):
    current = scale * np.array([4.0, 7, 6.5, 3])
    shelf, units = shelf_of(current, 0.6 * current), demand("power", current, np.random.default_rng(0))
    constraints = Rules(rules=f"A <= D + {0.6 * scale:f}", max_changes=2, **grid).on(shelf)
    prices = choose(constraints, units, current).prices
    assert prices[0] <= (prices[3] + 0.6 * scale) * (1 + 1e-10)
    assert 1 <= (prices != current).sum() <= 2


def test_room_that_a_keep_needs_is_not_used_for_profit():
    shelf = shelf_of([4, 4, 4], [3.4, 1, 1], seen=0.01)

    def units(prices):
        return 100 * (prices / 4) ** np.array([-3, -3, -0.1])

    constraints = Rules(min_margin="25%", keep="revenue").on(shelf)
    prices = choose(constraints, units, shelf.current).prices
    assert units(prices) @ prices == pytest.approx(1200, abs=3) and units(prices) @ prices >= 1200
    assert prices[2] < 4.1  # B needs 10% more room, and C would gain by any


def test_units_are_not_sought_in_rises_far_beyond_the_range():
    def units(prices):  # each rise of B sends A more customers than B loses
        return np.c_[1600 * prices[:, 0] ** -2 * (prices[:, 1] / 4), 5 * (prices[:, 1] / 4) ** -1]

    constraints = Rules(min_margin="20%", keep="units").on(shelf_of([4, 4], [3.9, 3.1]))
    with pytest.raises(InputError, match="--keep units"):
        choose(constraints, units, np.array([5.0, 4]))
