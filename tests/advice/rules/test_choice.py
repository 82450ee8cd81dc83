import ctypes
import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor, wait
from itertools import pairwise
from pathlib import Path

import numpy as np
import pytest
from scipy.optimize import minimize

from pbexp.advice.rules import Rules, choose, cost_of_rules
from pbexp.common.errors import InputError
from tests.advice.rules.shops import allowed, demand, earnings, optimum, problem, shelf_of


def assert_equal_to_enumeration(seed, m, width):
    shelf, units, options, links = problem(seed, m, width)
    stack = allowed(shelf, units, options, links)
    try:
        constraints = Rules(**options).on(shelf)
        choice = choose(constraints, units, optimum(constraints, units))
    except InputError:
        assert not len(stack), seed
        return None
    assert (stack == choice.prices).all(axis=1).any(), seed
    best = earnings(shelf, units, options, stack).max()
    assert earnings(shelf, units, options, choice.prices[None])[0] == pytest.approx(best, rel=1e-10), seed
    return choice.optimality


@pytest.mark.parametrize(("m", "width"), [(1, 40), (2, 60), (3, 12), (4, 7)])
@pytest.mark.slow
def test_the_choice_equals_enumeration(m, width):
    assert [assert_equal_to_enumeration(seed, m, width) for seed in range(12)].count("global") >= 4


@pytest.mark.parametrize(("m", "width"), [(2, 60), (3, 30), (5, 11)])
@pytest.mark.slow
def test_so_does_the_search_that_larger_problems_get(m, width, monkeypatch):
    monkeypatch.setattr("pbexp.advice.rules.search.every", lambda space, most: None)
    assert [assert_equal_to_enumeration(seed, m, width) for seed in range(12, 21)].count("local") >= 4


def chosen(shelf, units, **options):
    constraints = Rules(**options).on(shelf)
    return choose(constraints, units, optimum(constraints, units))


def peaking_at(best, costs):
    """Independent items whose most profitable prices are `best`."""
    return lambda prices: 100 * np.exp(-prices / (np.array(best) - costs))


def test_only_a_complete_enumeration_is_called_global():
    shelf, units = shelf_of([4, 5, 6], [2, 2, 2]), peaking_at([4.2, 5.2, 6.3], 2)
    assert chosen(shelf, units).optimality == "local"
    assert chosen(shelf, units, endings=".49,.99").optimality == "global"


def test_the_best_ending_is_not_always_the_nearest():
    choice = chosen(shelf_of([2.49], [2]), peaking_at([2.48], 2), endings=".99", p_min=1, p_max=4)
    assert choice.prices.tolist() == [2.99]


def test_tax_is_not_profit():
    shelf, units = shelf_of([5], [2]), lambda prices: 1000 * prices**-2
    assert chosen(shelf, units, tax="20%").prices.tolist() == [4.8]


def test_tied_items_move_together_and_fixed_ones_stay():
    shelf = shelf_of([4, 4, 8, 5.125], [2] * 4, groups=[7, 7, 7, 1], fixed=[3])
    units = peaking_at([3.6, 4.5, 8.8, 6], 2)
    line = np.array([[cents / 100, cents / 100, cents / 50, 5.125] for cents in range(340, 461)])
    best = line[earnings(shelf, units, {}, line).argmax()]
    assert choose(Rules().on(shelf), units, best * 1.01).prices.tolist() == best.tolist()


@pytest.mark.parametrize("kind", ["logit", "power", "linear"])
@pytest.mark.slow
def test_unrounded_prices_agree_with_a_smooth_solver(kind):
    rng = np.random.default_rng(1)
    current = np.sort(rng.uniform(3, 4, 7))
    shelf, units = shelf_of(current, 0.65 * current, decimals=None), demand(kind, current, rng)
    found = chosen(shelf, units, keep="units", rules=[f"{b} >= {a}" for a, b in pairwise(shelf.items)]).prices

    def slack(prices):
        return [*np.diff(prices), units(prices[None]).sum() / units(current[None]).sum() - 1]

    def loss(prices):
        return -earnings(shelf, units, {}, prices[None])[0] / earnings(shelf, units, {}, current[None])[0]

    bounds = np.outer(current, [0.85, 1.15])
    smooth = minimize(loss, current, bounds=bounds, constraints={"type": "ineq", "fun": slack}, tol=1e-12)
    assert min(slack(found)) >= -1e-10
    assert loss(found) == pytest.approx(smooth.fun, rel=1e-4)


def test_the_default_range_gives_way_to_keep():
    shelf, units = shelf_of([4, 4], [3.8, 1], seen=0.02), lambda prices: 1600 * prices**-2
    choice = chosen(shelf, units, min_margin="15%", keep="units")
    assert choice.prices[0] >= 3.8 / 0.85
    assert units(choice.prices).sum() >= 200
    assert "'A', 'B' beyond the range seen" in choice.notes[0].message


def test_a_keep_that_cannot_hold_is_refused_with_its_causes():
    shelf, units = shelf_of([4, 4], [3.8, 1]), lambda prices: 1600 * prices**-2
    with pytest.raises(InputError, match=r"hold: --min-margin 15% for 'A' [^;]*; --hold 'B' [^;]*; --keep units\."):
        chosen(shelf, units, min_margin="15%", keep="units", hold="B", step=0.1)


def test_each_rules_cost_is_what_enumeration_gains_without_it():
    shelf, units = shelf_of([4, 4.1, 6], [2, 2, 2], seen=0.05), peaking_at([4.2, 3.9, 6.3], 2)
    options, order = {"max_change": 0.05, "hold": "A"}, [(1, ">=", 0, 1, 0)]

    def best(options, links):
        return earnings(shelf, units, options, allowed(shelf, units, options, links)).max()

    cost = cost_of_rules(chosen(shelf, units, rules="B >= A", **options), units)
    now, free = best(options, order), best({"max_change": 0.05}, [])
    assert (cost.with_rules, cost.without_rules) == pytest.approx((now, free))
    each = {"--hold 'A'": best({"max_change": 0.05}, order), "--rule 'B >= A'": best(options, []), "--max-change": now}
    assert cost.by_rule == pytest.approx({rule: value - now for rule, value in each.items()}, abs=1e-9)
    assert cost.dearest == max(each, key=each.get)
    assert f"cost {free / now - 1:.2%} of profit. The dearest is {cost.dearest}" in cost.sentence(now)


@pytest.mark.parametrize("between", [[], ["B >= A", "C >= B"]])
def test_the_dearest_of_many_rules_is_found(between):
    shelf, units = shelf_of([4, 5, 6, 7, 8], [2] * 5), peaking_at([4.05, 5.05, 6.05, 7.9, 8.05], 2)
    choice = chosen(shelf, units, hold=shelf.items, rules=between)
    assert cost_of_rules(choice, units).dearest == "--hold 'D'"


def test_limits_and_tax_are_not_rules_with_a_cost():
    units = peaking_at([5], 2)
    assert cost_of_rules(chosen(shelf_of([4], [2]), units, p_max=4.1, tax=0.1), units) is None


def test_rules_on_single_items_need_no_scipy():
    code = """
from tests.advice.rules.shops import shelf_of
from pbexp.advice.rules import *
import sys
shelf, units = shelf_of([4, 5, 6, 7], [2] * 4, groups=[0, 0, 1, 2]), lambda prices: prices**-2
choice = choose(Rules(step=0.05, hold="C", max_change=0.1, min_margin=0.5).on(shelf), units, shelf.current)
assert cost_of_rules(choice, units).total > 0 and "scipy" not in sys.modules
"""
    subprocess.run([sys.executable, "-c", code], check=True, cwd=Path(__file__).parents[3])


def check_any_shelf(seed):
    """Ties, fixed prices, the default range and rules, all at once. Returns whether there was an answer."""
    rng = np.random.default_rng(seed)
    shelf, units, options, links = problem(seed, m := int(rng.integers(2, 6)), 60)
    fixed, groups = rng.choice(m, rng.integers(2)), rng.integers(m + 1, size=m)
    shelf = shelf_of(shelf.current, shelf.costs, fixed=fixed, groups=groups, seen=rng.choice([0.01, 0.3]))
    options = {name: value for name, value in options.items() if name not in ("max_change", "keep")}
    try:
        constraints = Rules(**options).on(shelf)
    except InputError:
        assert not len(allowed(shelf, units, options | {"max_change": 0.025}, links)), seed
        return False
    prices = choose(constraints, units, rng.uniform(constraints.lower, constraints.upper)).prices
    assert ((constraints.lower <= prices) & (prices <= constraints.upper)).all(), seed
    assert (prices != shelf.current).sum() <= options.get("max_changes", m), seed
    assert (prices.round(2) == prices).all(), seed
    for i, sign, j, factor, amount in links:
        gap = prices[i] - factor * prices[j] - amount
        assert {">=": gap > -1e-9, "<=": gap < 1e-9, "=": abs(gap) < 0.00501}[sign], seed
    in_ratio = prices[constraints.groups] * shelf.current / shelf.current[constraints.groups]
    assert np.abs(prices - in_ratio).max() <= (0.15 if "endings" in options else options.get("step", 0.01) / 2) + 1e-9
    return True


def test_defaults_never_stand_in_the_way_of_rules():
    assert sum(map(check_any_shelf, range(12))) >= 9


def test_the_solver_neither_writes_to_the_output_nor_loses_what_a_thread_writes(capfd):
    constraints = Rules(rules=["A >= B", "B >= C"], endings=".49,.99").on(shelf_of([4.99, 4.49, 3.99]))
    with ThreadPoolExecutor(1) as thread:
        solving = thread.submit(lambda: [constraints.nearest(np.array([4.1, 4.7, 4.3])) for _ in range(20)][-1])
        lines = os.write(1, b"\n")
        while not wait([solving], timeout=1e-4).done:
            lines += os.write(1, b"\n")
    ctypes.CDLL(None).fflush(None)
    assert solving.result() == pytest.approx([4.49, 4.49, 4.49])
    assert capfd.readouterr().out == "\n" * lines
