import numpy as np
import pytest

from pbexp.advice.rules import Rules, choose, mend
from pbexp.common.errors import InputError
from tests.advice.rules.shops import allowed, demand, earnings, problem, shelf_of


def mended(shelf, units, **options):
    constraints = choose(Rules(**options).on(shelf), units, shelf.current).constraints
    return mend(constraints, units)


def eager_to_rise(prices):
    return 100 * prices**-0.5


def test_prices_that_obey_stay_however_much_a_change_would_gain():
    found = mended(shelf_of([4, 5], [2, 2]), eager_to_rise, min_margin="30%", rules="B >= A", keep="units>=-1%")
    assert (found.prices.tolist(), found.broken) == ([4, 5], ())


def test_a_margin_is_mended_to_the_cent_and_nothing_else_moves():
    found = mended(shelf_of([4, 5], [2.9, 2]), eager_to_rise, min_margin="35%")
    assert found.prices.tolist() == [4.47, 5]
    assert [clause.item for clause in found.broken] == [0]
    assert len(found.rules) == 1 and "35%" in found.rules[0]


@pytest.mark.parametrize(("elasticity", "expected"), [(-0.5, [5.2, 5.2]), (-6, [4.8, 4.8])])
def test_an_order_is_mended_on_the_side_that_costs_less(elasticity, expected):
    found = mended(shelf_of([4.8, 5.2], [2, 2]), lambda prices: 100 * prices**elasticity, rules="A >= B")
    assert found.prices.tolist() == expected


def test_a_price_off_the_endings_goes_to_the_better_of_its_two_neighbours():
    found = mended(shelf_of([4.6, 7.49], [2, 2]), eager_to_rise, endings=".49,.99", max_change="30%")
    assert found.prices.tolist() == [4.99, 7.49]


def test_without_a_model_the_mend_is_the_nearest_list():
    found = mend(Rules(endings=".49,.99", keep="units").on(shelf_of([4.6, 7.49])))
    assert found.prices.tolist() == [4.49, 7.49] and len(found.broken) == 1


def test_units_that_a_mend_loses_are_made_up_and_no_more():
    shelf, units = shelf_of([4, 4, 4], [2.9, 1, 3.0 * 0.8]), lambda prices: 1600 * prices**-2
    found = mended(shelf, units, min_margin="30%", keep="units")
    assert found.prices[0] == 4.15 and found.prices[1] < 4 and found.prices[2] <= 4
    assert 300 <= units(found.prices).sum() < 301


def test_a_keep_that_asks_for_growth_is_broken_today():
    shelf, units = shelf_of([4, 6], [1, 1]), lambda prices: 1600 * prices**-3
    found = mended(shelf, units, keep="units>=+4%")
    assert [clause.what for clause in found.broken] == ["units"]
    assert units(found.prices).sum() / units(shelf.current).sum() == pytest.approx(1.045, abs=0.005)


def least_changes(stack, current):
    """The lists of which no other lies wholly between them and the current one."""
    moves = stack - current
    nearer = (moves[None] * moves[:, None] >= 0) & (np.abs(moves[None]) <= np.abs(moves[:, None]) + 1e-9)
    return stack[nearer.all(axis=2).sum(axis=1) == 1]


@pytest.mark.parametrize("seed", range(15))
def test_the_mend_is_the_most_profitable_of_those_that_enumeration_finds(seed):
    rng = np.random.default_rng(seed)
    current = rng.integers(77, 84, 4) / 20
    shelf, options = shelf_of(current, current * rng.uniform(0.3, 0.7, 4)), {"max_change": 0.08, "step": 0.05}
    units, order = demand(["logit", "power", "linear"][seed % 3], current, rng), rng.permutation(4)
    links = [(order[i], ">=", order[j], 1, 0) for i, j in [[(0, 1), (1, 2)], [(0, 1), (0, 2), (3, 2)]][seed % 2]]
    stack = allowed(shelf, units, options, links)
    mends = least_changes(stack[((stack >= current.min()) & (stack <= current.max())).all(axis=1)], current)

    constraints = Rules(rules=[f"{shelf.items[i]} >= {shelf.items[j]}" for i, _, j, _, _ in links], **options).on(shelf)
    prices = mend(constraints, units).prices
    assert prices == pytest.approx(mends[earnings(shelf, units, {}, mends).argmax()])


def test_an_item_outside_the_best_sellers_moves_only_as_far_as_a_rule_forces_it():
    shelf = shelf_of([4.99, 4.13, 6.13], [2, 2, 2])
    choice = choose(Rules(p_min=4.4, endings=".49,.99", aside=frozenset("BC")).on(shelf), eager_to_rise, shelf.current)
    assert choice.prices.tolist() == [5.49, 4.49, 6.13]
    assert [(note.code, note.items) for note in choice.notes] == [("rules_move_aside", ("B",))]


def needs_a_mend(seed):
    shelf, units, options, links = problem(seed, 3, 12)
    try:
        found = mended(shelf, units, **options)
    except InputError:
        return False
    obeying = allowed(shelf, units, options, links)
    assert np.isclose(obeying, found.prices).all(axis=1).any(), seed
    assert bool(found.broken) != np.isclose(obeying, shelf.current).all(axis=1).any(), seed
    return bool(found.broken)


@pytest.mark.slow
def test_under_any_mix_of_rules_the_mend_obeys_all_and_is_needed_only_if_today_does_not():
    assert sum(map(needs_a_mend, range(25))) >= 10
