import numpy as np
import pytest

from pbexp.advice.rules import Rules, choose
from pbexp.common.errors import InputError
from tests.advice.rules.shops import allowed, earnings, optimum, problem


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


@pytest.mark.parametrize(("m", "width"), [(1, 40), (2, 60), (3, 30), (4, 16), (5, 11)])
def test_the_choice_equals_enumeration(m, width):
    proofs = [assert_equal_to_enumeration(seed, m, width) for seed in range(15)]
    assert np.isin(proofs, ["global", "local"]).sum() >= 8
