from itertools import product

import numpy as np
import pytest
from sklearn.tree import DecisionTreeRegressor

from pbexp import generate
from pbexp.solver.blackbox import maximise_batched
from tests.oracles import best_by_faces


def tree_revenue(m, depth, run):
    """A revenue with steps, and its maximum. It is linear within each cell of the trees, so a corner holds that."""
    history, _ = generate(m, 200, 0.3, run=run, seed=41, market="curved")
    trees = [DecisionTreeRegressor(max_depth=depth, min_samples_leaf=8, random_state=0) for _ in range(m)]
    trees = [tree.fit(history.prices, units.clip(0)) for tree, units in zip(trees, history.units.T, strict=True)]

    def revenue(prices):
        return sum(tree.predict(prices) * prices[:, j] for j, tree in enumerate(trees))

    tops = []  # units are never negative, so the best corner is the upper one
    for j in range(m):
        cuts = np.concatenate([tree.tree_.threshold[tree.tree_.feature == j] for tree in trees])
        tops.append([*cuts[(cuts > 0.5) & (cuts < 1.1)] - 1e-7, 1.1])
    return revenue, revenue(np.array(list(product(*tops)))).max()


@pytest.mark.parametrize(("m", "depth"), [(1, 5), (3, 4), (5, 2), pytest.param(10, 2, marks=pytest.mark.slow)])
def test_the_steps_of_trees_are_climbed_to_the_enumerated_top(m, depth):
    shares = []
    for run in range(4):
        revenue, most = tree_revenue(m, depth, run)
        point, value = maximise_batched(revenue, np.full(m, 0.5), np.full(m, 1.1))
        assert value == revenue(point[None])[0]
        shares.append(value / most)
    assert np.median(shares) > 0.9998
    assert 0.98 < min(shares) <= max(shares) < 1 + 1e-6


@pytest.mark.parametrize("run", range(3))
def test_a_smooth_maximum_is_found(run):
    _, truth = generate(4, 10, 0.1, run=run, seed=42)
    most, prices = best_by_faces(truth.intercepts, truth.slopes, truth.p_min, truth.p_max)
    point, value = maximise_batched(lambda p: (truth.demand.units_at(p) * p).sum(axis=1), truth.p_min, truth.p_max)
    assert value == pytest.approx(most, rel=1e-6)
    assert point == pytest.approx(prices, abs=1e-3)


def test_a_held_coordinate_stays_and_no_point_leaves_the_box():
    lower, upper, seen = np.array([0.1, 2.0, 0.7]), np.array([0.3, 2.0, 0.9]), []

    def objective(points):
        seen.append(points.copy())
        return points[:, 0] - points[:, 2]

    assert maximise_batched(objective, lower, upper)[0].tolist() == [0.3, 2.0, 0.7]
    assert ((lower <= np.vstack(seen)) & (np.vstack(seen) <= upper)).all()
    assert len(seen) < 30
    assert maximise_batched(objective, lower, lower)[0].tolist() == lower.tolist()
