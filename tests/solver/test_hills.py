import numpy as np
from scipy.optimize import lsq_linear

from pbexp.solver.hills import climb_all


def test_each_top_is_that_of_scipy():
    rng = np.random.default_rng(0)
    roots, linears = rng.normal(size=(20, 4, 6)), 3 * rng.normal(size=(20, 4))
    curvatures, lower, upper = roots @ roots.swapaxes(1, 2), np.array([-1, -2, 0, -1.0]), np.array([1, 1, 0.5, 3.0])

    def heights(points):
        return np.einsum("fki,fi->fk", points, linears) - np.einsum("fki,fij,fkj->fk", points, curvatures, points) / 2

    tops = climb_all(heights, np.zeros((20, 4)), lower, upper, 1e-8, 300)
    for top, curvature, linear in zip(tops, curvatures, linears, strict=True):
        root = np.linalg.cholesky(curvature)
        peer = lsq_linear(root.T, np.linalg.solve(root, linear), (lower, upper), "bvls")
        np.testing.assert_allclose(top, peer.x, atol=1e-4)


def test_a_convex_function_is_climbed_to_a_corner():
    tops = climb_all(lambda x: (x**2).sum(axis=-1), np.array([[0.1, -0.2]]), -np.ones(2), np.ones(2), 1e-6, 20)
    assert tops.tolist() == [[1, -1]]
