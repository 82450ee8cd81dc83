import shlex

import numpy as np
import pytest

from pbexp.advice.rules import Rules, hints
from pbexp.common.dialect import speaking
from pbexp.sales.history import History
from pbexp.sales.sales import Sales
from tests.advice.rules.shops import shelf_of

NOISE = np.random.default_rng(0).uniform(-0.3, 0.3, (40, 3))


def hinted(past, prices, costs=None, items=("A", "B", "C"), **options):
    sales = Sales.of(History(past, np.ones_like(past), items=items))
    found = hints(sales, Rules(**options).on(shelf_of(past[-1], costs, items=items)), np.array(prices))
    return [finding.message for finding in found]


@pytest.mark.parametrize(
    ("past", "option"),
    [
        (np.round([3, 7, 11] + 3 * NOISE) - 0.01, "--endings .99"),
        (np.round(2 * ([3, 7, 11] + 3 * NOISE)) / 2 - 0.01, "--endings .49,.99"),
        (np.round(20 * (NOISE + np.array([3, 7, 11]))) / 20, "--step 0.05"),
        (100 * np.round([3, 7, 11] + 3 * NOISE) + 80, "--endings 80"),
    ],
)
def test_a_broken_ending(past, option):
    (hint,) = hinted(past, past[-1] + [0, 0.02 if past.max() < 100 else 2, 0])
    assert f"advice for item 'B'. Add {option} to" in hint
    assert hinted(past, past[0]) == []


def test_a_few_prices_make_no_habit():
    assert hinted(np.tile([[3.17, 7.42, 9.08], [3.55, 7.42, 9.31]], (9, 1)), [3.2, 7.5, 9.1]) == []


def test_a_reversed_order_gives_rules_that_restore_it():
    items, past = ("Joe's 1", "$2 * cup", "x >= y"), np.round(NOISE + np.array([3, 4, 5]), 2)
    (hint,) = hinted(past, [4.2, 4.1, 4.0], items=items)
    words = shlex.split(hint.partition(", add ")[2])
    assert words[::2] == ["--rule"] * 3
    constraints = Rules(rules=words[1::2], max_change=0.5).on(shelf_of(past[-1], items=items))
    assert (np.diff(constraints.nearest(np.array([4.2, 4.1, 4.0]))) >= 0).all()


def test_an_order_that_was_once_broken_or_that_a_rule_reverses_is_no_habit():
    past = np.round(NOISE + np.array([3, 4, 9]), 2)
    assert hinted(past, [4.2, 4.1, 9], rules="A >= B") == []
    past[5, 0] = 4.9
    assert hinted(past, [4.2, 4.1, 9]) == []


def test_a_price_below_cost_allows_for_tax():
    past = np.round(NOISE + np.array([3, 6, 9]), 2)
    assert hinted(past, [3, 6, 9], [2.8, 5, 1]) == []
    assert "less any tax, is below cost for item 'A', so" in hinted(past, [3, 6, 9], [2.8, 5, 1], tax="20%")[0]


def test_python_is_told_its_own_options():
    past = np.round(20 * (NOISE + np.array([3, 4, 9]))) / 20
    with speaking("python"):
        step, order = hinted(past, [4.22, 4.1, 9])
    assert "Add step=0.05 to" in step
    assert order.endswith("add rules=['B >= A']")
