import numpy as np
import pytest
from scipy.optimize import minimize

from pbexp.solver.nelder_mead import advance, start_simplex


def smooth(x, shape):
    """A bowl, plus a Rosenbrock valley, plus ripples that force the simplex to shrink."""
    total = 0.0
    for i in range(len(x)):
        total += (i + 1) * (x[i] - 0.3 * i) ** 2 + shape[1] * np.sin(90 * x[i] + i)
        if i:
            total += shape[0] * (x[i] - x[i - 1] ** 2) ** 2
    return total


def ours(shape, start, low, high, stride):
    simplex, spent, finished = start_simplex(start, 0.05 * start, low, high), 0, False
    while not finished:
        spent, finished = advance(smooth, shape, simplex, spent, spent + stride)
    return simplex.vertices[simplex.order[0]], spent


@pytest.mark.parametrize("n", [2, 3, 6, 10])
@pytest.mark.parametrize("shape", [(0.0, 0.0), (100.0, 0.0), (1.0, 3.0)], ids=["bowl", "valley", "ripples"])
@pytest.mark.parametrize("ceiling", [10.0, 1.52], ids=["free", "bounded"])
@pytest.mark.parametrize("stride", [7, 10**6], ids=["pausing", "at once"])
@pytest.mark.slow
def test_takes_the_same_steps_as_scipy(n, shape, ceiling, stride):
    start, low, high = np.linspace(1.5, 0.7, n), np.full(n, -3.0), np.full(n, ceiling)
    box = np.column_stack([low, high])
    expected = minimize(smooth, start, (shape,), method="Nelder-Mead", bounds=box, options={"adaptive": True})
    point, evaluations = ours(shape, start, low, high, stride)
    assert evaluations == expected.nfev
    np.testing.assert_allclose(point, expected.x, atol=1e-7)
