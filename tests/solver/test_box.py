import numpy as np
import pytest
from scipy.optimize import minimize

from pbexp import InputError, maximise_revenue
from pbexp.solver.ascent import new_scratch
from pbexp.solver.branching import branch_and_bound
from pbexp.solver.earnings import maximise_earnings
from pbexp.solver.faces import visit_faces
from pbexp.solver.jit import Entry
from pbexp.solver.pruning import overestimate
from tests.oracles import best_by_faces

visit_faces_quickly = Entry(visit_faces)

SLOPES = {
    "concave": lambda rng, m: -(root := rng.randn(m, m)) @ root.T,
    "indefinite": lambda rng, m: rng.randn(m, m),
    "nearly concave": lambda rng, m: rng.randn(m, m) - 0.8 * np.sqrt(m) * np.eye(m),
    "convex": lambda rng, m: (root := rng.randn(m, m)) @ root.T,
    "singular": lambda rng, m: -(root := rng.randn(m, max(m // 2, 1))) @ root.T,
    "ties": lambda rng, m: rng.randint(-1, 2, (m, m)) * (rng.rand(m, m) < 0.4) * 1.0,
    "ill-conditioned": lambda rng, m: -(root := rng.randn(m, m) * np.logspace(0, -7, m)) @ root.T,
    "linear": lambda rng, m: np.zeros((m, m)),
}


def random_problem(kind, m, seed):
    rng = np.random.RandomState(seed)
    slopes = SLOPES[kind](rng, m)
    lower = np.ones(m) if kind == "ties" else rng.uniform(0.5, 1.5, m)
    upper = lower + (1 if kind == "ties" else rng.uniform(0, 2, m) * (rng.rand(m) > 0.1))
    return -(slopes + slopes.T) @ (lower + upper) / 2 + rng.randint(-1, 2, m), slopes, lower, upper


@pytest.mark.parametrize("kind", SLOPES)
def test_equals_enumeration(kind):
    for seed in range(70):
        problem = _, _, lower, upper = random_problem(kind, 1 + seed % 7, seed)
        best = maximise_revenue(*problem)
        assert best.optimality == "global"
        assert best.value == pytest.approx(best_by_faces(*problem)[0], rel=1e-9, abs=1e-8), seed
        assert ((lower <= best.prices) & (best.prices <= upper)).all()


@pytest.mark.parametrize("kind", ["indefinite", "nearly concave", "ties"])
@pytest.mark.slow
def test_twelve_items_equal_enumeration(kind):
    problem = random_problem(kind, 12, 0)
    best = maximise_revenue(*problem)
    assert (best.value, best.optimality) == (pytest.approx(best_by_faces(*problem)[0], rel=1e-9), "global")


@pytest.mark.parametrize("seed", range(30))
@pytest.mark.slow
def test_each_way_to_a_proof_works_alone(seed):
    rng, m = np.random.RandomState(seed), 7
    slopes, linear = SLOPES["nearly concave"](rng, m) / 8, rng.randn(m) / 4
    curvature, expected = -(slopes + slopes.T), best_by_faces(linear, slopes, -np.ones(m), np.ones(m))[0]
    branched, visited = np.zeros((2, m))
    assert branch_and_bound(curvature, linear, branched, 10_000, new_scratch(m))
    visit_faces_quickly(curvature, linear, visited, new_scratch(m))
    assert [x @ (linear + slopes @ x) for x in (branched, visited)] == pytest.approx([expected] * 2, abs=1e-9)
    assert overestimate(curvature.copy(), linear, new_scratch(m))[0] >= expected - 1e-12


def test_flat_ridges_are_proved_for_twelve_items():
    for seed in range(40):
        rng = np.random.RandomState(seed)
        root = rng.randint(-1, 2, (12, 2))
        slopes = np.diag(rng.rand(12) < 0.2) - root @ root.T
        assert maximise_revenue(np.zeros(12), slopes, 0, 1).optimality == "global"


@pytest.mark.parametrize("seed", [0, 1, *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(2, 8))])
@pytest.mark.parametrize("kind", ["indefinite", "nearly concave"])
def test_25_items_are_proved_and_no_local_search_does_better(kind, seed):
    intercepts, slopes, lower, upper = random_problem(kind, 25, seed)
    best = maximise_revenue(intercepts, slopes, lower, upper)
    assert best.optimality == "global"
    for start in np.random.RandomState(0).uniform(lower, upper, (10, 25)):
        found = minimize(
            lambda p: (-p @ (intercepts + slopes @ p), -intercepts - (slopes + slopes.T) @ p),
            start,
            jac=True,
            bounds=np.column_stack([lower, upper]),
        )
        assert -found.fun <= best.value + 1e-7


def test_without_effort_the_answer_is_a_local_maximum_and_says_so():
    intercepts, slopes, lower, upper = random_problem("indefinite", 80, 0)
    (x,), _, (proved,) = maximise_earnings(intercepts[None], slopes[None], np.zeros(80), lower, upper, 0.0)
    assert not proved
    gradient = intercepts + (slopes + slopes.T) @ x
    np.testing.assert_allclose(np.clip(x + gradient, lower, upper), x, atol=1e-9)


def test_200_concave_items_satisfy_the_optimality_conditions():
    intercepts, slopes, lower, upper = random_problem("concave", 200, 0)
    best = maximise_revenue(intercepts, slopes, lower, upper)
    gradient = intercepts + (slopes + slopes.T) @ best.prices
    assert best.optimality == "global"
    np.testing.assert_allclose(np.clip(best.prices + gradient, lower, upper), best.prices, atol=1e-8)


@pytest.mark.parametrize("seed", range(20))
def test_each_item_may_have_its_own_money_scale(seed):
    intercepts, slopes, lower, upper = random_problem("nearly concave", 6, seed)
    money, volume = 10.0 ** np.random.RandomState(seed).uniform(-8, 8, 6), 10.0 ** (seed - 10)
    scaled = maximise_revenue(
        volume * intercepts / money, volume * slopes / np.outer(money, money), lower * money, upper * money
    )
    np.testing.assert_allclose(
        scaled.prices / money, maximise_revenue(intercepts, slopes, lower, upper).prices, rtol=1e-8
    )


@pytest.mark.parametrize(
    ("intercepts", "slopes", "lower", "upper", "prices"),
    [
        pytest.param([10, 10], [[-2, 1.5], [0, -2]], 1, 6, [4, 4], id="missing transpose"),
        pytest.param([10, 10], [[-2, 1.5], [0, -2]], [2, 1], [2, 6], [2, 3.25], id="one price held fixed"),
        pytest.param([1e-3, 1e-3], [[-2e-8, 1.5e-8], [0, -2e-8]], 1e4, 6e4, [4e4, 4e4], id="large money values"),
        pytest.param([100, 2], [[-10, 8], [0, -2]], [1, 0.5], [10, 5], [7, 5], id="negative sales"),
        pytest.param([10, 10], [[-2, 1.5], [0, -2]], 3, 3, [3, 3], id="all held fixed"),
    ],
)
def test_known_answers(intercepts, slopes, lower, upper, prices):
    assert maximise_revenue(intercepts, slopes, lower, upper).prices == pytest.approx(prices)


def test_a_saddle_point_is_no_maximum():
    best = maximise_revenue([10, 10], [[-2, -3], [-3, -2]], 0.5, 2)
    assert (best.value, *sorted(best.prices)) == pytest.approx((10.625, 0.5, 1.75))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (([1, 2], [[1]], 0, 1), "m × m slopes"),
        (([1], [[np.nan]], 0, 1), "finite"),
        (([1, 1], [[-1, 0], [np.inf, -1]], 0, 1), "finite"),
        (([np.inf], [[1]], 0, 1), "finite"),
        (([1], [[1]], np.nan, 1), "finite"),
        (([1], [[1]], 0, np.inf), "finite"),
        (([1], [[1]], 2, 1), "lower bound above"),
        ((["a"], [[1]], 0, 1), "must be numbers"),
    ],
)
def test_bad_problems_are_refused(arguments, message):
    with pytest.raises(InputError, match=message):
        maximise_revenue(*arguments)
