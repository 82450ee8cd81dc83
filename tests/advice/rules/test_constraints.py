import numpy as np
import pandas as pd
import pytest

from pbexp.advice.rules import Rules, decimals_of
from pbexp.advice.rules.clauses import Clause
from pbexp.advice.rules.conflict import refusal
from pbexp.advice.rules.values import ItemLimits
from pbexp.common.errors import InputError
from tests.advice.rules.shops import allowed, problem, shelf_of


def span(shelf, **options):
    constraints = Rules(**options).on(shelf)
    return np.round([constraints.lower, constraints.upper], 6).T.tolist()


@pytest.mark.parametrize(
    ("seen", "options", "expected"),
    [
        (0.3, {}, [3.4, 4.6]),
        (0.05, {}, [3.8, 4.2]),
        (0.05, {"max_change": "25%"}, [3, 5]),
        (0.05, {"p_max": 9}, [3.8, 9]),
        (0.05, {"p_max": 4.5, "max_change": 0.25}, [3, 4.5]),
        (0.05, {"p_min": 5}, [5, 5]),
        (0.3, {"min_margin": "20%"}, [3.75, 4.6]),
        (0.3, {"min_margin": "20%", "tax": "10%"}, [4.125, 4.6]),
        (0.3, {"min_margin": "50%"}, [6, 6]),
        (0.01, {"endings": ".29"}, [3.96, 4.29]),
        (0.3, {"hold": "a", "endings": ".99"}, [4, 4]),
    ],
)
def test_the_range(seen, options, expected):
    assert span(shelf_of([4], [3], seen=seen), **options) == [expected]


@pytest.mark.parametrize("most", [None, 1])
def test_the_default_range_gives_way_to_an_order(most):
    shelf = shelf_of([4, 4, 4])
    prices = Rules(rules="A >= 2 * B", max_changes=most).on(shelf).nearest(shelf.current)
    assert prices[0] >= 2 * prices[1]
    assert (prices != 4).sum() <= (most or 2)


def test_a_fixed_price_moves_only_if_it_must_and_no_further():
    shelf = shelf_of([4, 4], fixed=[0])
    assert span(shelf, p_min=3, p_max=5)[0] == [4, 4]
    assert span(shelf, p_min=4.5)[0] == [4.5, 4.5]
    assert span(shelf, endings=".99")[0] == [3.99, 3.99]
    assert span(shelf, endings=".99", max_changes=1)[0] == [4, 4]
    assert Rules(rules="A >= 2 * B").on(shelf).nearest(shelf.current).tolist() == [4, 2]


def test_a_tie_outlasts_the_default_range_but_not_a_rule():
    shelf = shelf_of([4, 4, 4], groups=[0, 0, 0])
    assert Rules(p_min={"A": 5}).on(shelf).nearest(shelf.current).tolist() == [5, 5, 5]
    parted = Rules(p_max={"A": 3.9}, p_min={"B": 4.1}, hold=[], rules="C >= A + 0.1").on(shelf)
    assert parted.groups.tolist() == [0, 1, 1]


def test_whole_prices_give_way_to_cents_and_no_further():
    shelf = shelf_of([4], decimals=0)
    assert Rules().on(shelf).nearest(np.array([4.4])).tolist() == [4]
    assert Rules(p_min=4.21, p_max=4.29).on(shelf).nearest(shelf.current).tolist() == [4.21]
    with pytest.raises(InputError, match="prices with 2 decimals"):
        Rules(p_min=4.211, p_max=4.219).on(shelf)


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.slow
def test_nearest_is_the_nearest_allowed(seed):
    shelf, units, options, links = problem(seed, 3, 14)
    options.pop("keep", None)
    if not len(stack := allowed(shelf, units, options, links)):
        with pytest.raises(InputError, match="cannot all hold"):
            Rules(**options).on(shelf)
        return
    targets = shelf.current * (1 + options["max_change"] * np.random.default_rng(seed).uniform(-1.2, 1.2, (2, 3)))
    for target, found in zip(targets, Rules(**options).on(shelf).nearest(targets), strict=True):
        distances = (np.abs(stack - target) / shelf.current).sum(axis=1)
        assert distances[(stack == found).all(axis=1)] == pytest.approx([distances.min()])


@pytest.mark.parametrize(
    ("options", "named"),
    [
        ({"rules": ["A >= B + 0.01", "C >= A", "B >= A"]}, ["--rule 'A >= B + 0.01'", "--rule 'B >= A'"]),
        (
            {"max_change": "2%", "min_margin": "30%", "step": 0.05},
            ["--max-change 2% for 'B'", "--min-margin 30% for 'B'"],
        ),
        (
            {"endings": ".49", "p_max": {"C": 6.4}, "p_min": {"C": 6}},
            ["--p-min for 'C'", "--p-max for 'C'", "--endings"],
        ),
        ({"max_changes": 0, "rules": ["C >= B", "A >= B"]}, ["--rule 'A >= B'", "--max-changes 0"]),
    ],
)
def test_a_refusal_names_the_conflict_and_nothing_else(options, named):
    with pytest.raises(InputError) as refused:
        Rules(**options).on(shelf_of([4, 5, 6], [1, 4, 1]))
    parts = str(refused.value).removeprefix("These rules cannot all hold: ").split("; ")
    assert [part[: len(name)] for part, name in zip(parts, named, strict=True)] == named


@pytest.mark.parametrize("seed", range(20))
def test_of_several_conflicts_the_smallest_is_named(seed):
    rng = np.random.default_rng(seed)
    conflicts = [{f"<{n}>" for n in rng.choice(14, size, replace=False)} for size in (5, 4, 2)]
    clauses = [Clause(None, f"<{n}>") for n in range(14)]
    error = refusal(clauses, lambda some: not any(each <= {it.text for it in some} for each in conflicts))
    assert {it.text for it in clauses if it.text in str(error)} == conflicts[-1]


def test_loose_input_becomes_one_form():
    written = Rules(max_change="10 %", endings="0.99, .49", step=None, rules="A = B", hold="A", tax={"A": "20%"})
    assert written == Rules(
        max_change=0.1, endings=[0.49, 0.99], rules=["A = B"], hold=("A",), tax=pd.Series({"A": 0.2})
    )
    assert Rules(**vars(written)) == written
    assert written.on(shelf_of([5.99, 5.99], [1, 1])).margins(np.array([6, 6])).tolist() == [4, 5]


@pytest.mark.parametrize(("endings", "expected"), [("9.99", 479.99), ("80,00", 480), ("9", 479), ([0, 0.5], 477.5)])
def test_endings_of_any_length(endings, expected):
    assert Rules(endings=endings).on(shelf_of([470])).nearest(np.array([477.4])).tolist() == [expected]


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"max_change": 10}, "Write it as a percentage: 10%"),
        ({"max_change": "-5%"}, "--max-change must be"),
        ({"tax": float("nan")}, "--tax must be"),
        ({"tax": [0.1]}, "one for each of the 2 items"),
        ({"min_margin": "100%"}, "below 100%"),
        ({"endings": "0,99"}, "--endings cannot be"),
        ({"endings": "99"}, "no price below 99"),
        ({"step": 0}, "--step must be"),
        ({"step": 0.05, "endings": ".99"}, "Give one of them"),
        ({"max_changes": 1.5}, "whole number"),
        ({"keep": "unit"}, "Did you mean 'units'"),
        ({"hold": "Lattee"}, "Did you mean 'Latte'"),
        ({"p_min": {"Tee": 1}}, "names 'Tee'"),
        ({"p_max": 0}, "No prices obey --p-max"),
    ],
)
def test_bad_options(options, cause):
    with pytest.raises(InputError, match=cause):
        Rules(**options).on(shelf_of([4, 5], [1, 1], items=["Latte", "Tea"]))


def test_a_margin_needs_costs():
    with pytest.raises(InputError, match="needs costs"):
        Rules(min_margin=0.2).on(shelf_of([4]))


@pytest.mark.parametrize(
    ("prices", "decimals"),
    [
        ([120, 98], 0),
        ([4.5, 3], 1),
        ([0.1 + 0.2, 4.99], 2),
        (np.float32([4.99, 3.49]), 2),
        ([1.459], 3),
        ([1 / 3], None),
        ([2.49] * 95 + [2.4194] * 5, 2),
        ([2.49] * 95 + [0.045] * 5, 3),
    ],
)
def test_decimals(prices, decimals):
    assert decimals_of(np.array(prices)) == decimals


def test_a_stand_in_keeps_its_price_whatever_the_rules():
    shelf = shelf_of([4.13, 4.13], [3.9, 3.9])
    constraints = Rules(p_min=4.5, min_margin="20%", endings=".99", stand_ins=frozenset("B")).on(shelf)
    assert constraints.nearest(shelf.current).tolist() == [4.99, 4.13]
    assert constraints.shelf.fixed.tolist() == [False, True]


def test_costs_as_a_share_of_the_current_price_without_tax_give_way_to_an_items_own():
    limits = {"A": ItemLimits(current=6.0), "C": ItemLimits(cost=0.7)}
    rules = Rules(cost_share="40%", tax={"B": 0.25}, limits=limits)
    assert rules.on(shelf_of([5, 5, 5])).shelf.costs == pytest.approx([2.4, 1.6, 0.7])
