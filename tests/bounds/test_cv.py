import numpy as np
import pytest

from pbexp import History, estimate_bounds, generate
from pbexp.bounds.folds import shuffled_folds
from tests.found import finding
from tests.oracles import best_by_faces, exact_history, least_squares


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.parametrize("share", [0, 1e-9, 0.1, 0.6, 1, 5])
def test_gamma_is_a_promise(seed, share):
    history, _ = generate(1 + seed % 6, 80, 0.5, seed=seed, market="uneven")
    history = History(history.prices * 10.0 ** (seed - 4), history.units)
    gamma = share * np.ptp(history.prices, axis=0).sum()
    answer = estimate_bounds(history, "cv", gamma=gamma)
    assert 0 <= (answer.upper - answer.lower).sum() <= gamma


def test_a_weak_penalty_lets_the_width_pass_gamma_and_says_so():
    history, _ = generate(5, 300, 0.1)
    weak, strong = (estimate_bounds(history, "cv", gamma=0.01, penalty=penalty) for penalty in (1e-6, 1e6))
    assert (weak.upper - weak.lower).sum() > 0.02
    assert finding(weak, "over_budget")
    assert (strong.upper - strong.lower).sum() < 0.011


def test_without_noise_narrow_bounds_find_the_best_prices():
    answer = estimate_bounds(exact_history([10, 10], [[-2, 1.5], [0, -2]], 1, 6), "cv", gamma=0.1)
    assert answer.prices == pytest.approx([4, 4], abs=0.02)


@pytest.mark.parametrize("run", range(3))
def test_no_random_box_of_the_same_width_cross_validates_better(run):
    history, _ = generate(2, 100, 0.4, run=run)
    members = shuffled_folds(100, 5, np.random.RandomState(0))
    fits = [[least_squares(history.prices[rows], history.units[rows]) for rows in (~fold, fold)] for fold in members]

    def score(lower, upper):
        chosen = [best_by_faces(*train, lower, upper)[1] for train, _ in fits]
        return np.mean([p @ (a + slopes @ p) for p, (_, (a, slopes)) in zip(chosen, fits, strict=True)])

    answer = estimate_bounds(history, "cv", gamma=0.2, p_min=0.5, p_max=1.1)
    rivals = [score(lower, lower + 0.1) for lower in np.random.RandomState(0).uniform(0.5, 1.0, (40, 2))]
    assert score(answer.lower, answer.upper) >= max(rivals) - 1e-4 * abs(max(rivals))


def test_shuffled_folds_are_scikit_learns():
    folds = [np.flatnonzero(fold).tolist() for fold in shuffled_folds(10, 3, np.random.RandomState(0))]
    assert folds == [[2, 4, 8, 9], [1, 6, 7], [0, 3, 5]]  # KFold(3, shuffle=True, random_state=0)


def test_folds_that_lose_a_price_are_left_out_while_others_remain():
    history, _ = generate(2, 100, 0.2)
    history.prices[shuffled_folds(100, 5, np.random.RandomState(0))[0], 1] = 0.8
    answer = estimate_bounds(history, "cv")
    assert finding(answer, "folds_lost").figures.items() >= {"lost": 1, "folds": 5}.items()
