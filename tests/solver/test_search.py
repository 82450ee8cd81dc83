import numpy as np
import pytest

from pbexp.solver import search
from pbexp.solver.search import Budget, Folds, losses
from tests.oracles import best_by_faces


@pytest.mark.parametrize("carried_up_to", [4, 3], ids=["judge carried", "judge apart"])
@pytest.mark.parametrize("lift", [4.0, 1.5, 0.0], ids=["concave", "mixed", "indefinite"])
@pytest.mark.slow
def test_the_loss_is_equation_16_along_a_random_walk(lift, carried_up_to, monkeypatch):
    monkeypatch.setattr(search, "CARRIED_UP_TO", carried_up_to)
    rng, m, count = np.random.RandomState(0), 4, 3
    slopes = rng.randn(2, count, m, m) - lift * np.eye(m)
    curvatures = -(slopes + slopes.swapaxes(2, 3))
    linears = curvatures @ np.full(m, 0.8) + rng.randn(2, count, m)
    steps = rng.randn(150, 2 * m) * rng.choice([0.003, 0.2], (150, 1))
    points = 0.8 + 0.3 * np.sin(np.repeat([-1, 1], m) + steps.cumsum(axis=0))

    def plainly(lower, upper):
        middle, revenue = (lower + upper) / 2, 0.0
        for k in range(count):
            _, p = best_by_faces(linears[0, k], slopes[0, k], np.minimum(lower, middle), np.maximum(upper, middle))
            revenue += p @ (linears[1, k] + slopes[1, k] @ p) / count
        return 2 * (max((upper - lower).sum() - 0.5, 0) ** 2 + ((lower - upper).clip(0) ** 2).sum()) - revenue

    found = losses(Folds(curvatures[0], linears[0], curvatures[1], linears[1]), Budget(np.ones(m), 0.5, 2.0), points)
    np.testing.assert_allclose(found, [plainly(*point.reshape(2, m)) for point in points], atol=1e-9)


def test_a_hard_budget_shrinks_the_box_about_its_centre():
    rising = np.zeros((1, 2, 2)), np.ones((1, 2))  # earns the sum of the upper bounds
    (loss,) = losses(Folds(*rising, *rising), Budget(np.ones(2), 1.0, np.inf), np.array([[0.0, 0.0, 1.0, 3.0]]))
    assert loss == pytest.approx(-(0.5 + 1.5 + 1.0 / 2))
