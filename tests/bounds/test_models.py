"""The methods around other models than least squares."""

import pickle

import numpy as np
import pytest
from sklearn.ensemble import RandomForestRegressor
from sklearn.linear_model import LinearRegression, PoissonRegressor
from sklearn.model_selection import KFold
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import FunctionTransformer
from sklearn.tree import DecisionTreeRegressor

from pbexp import History, InputError, PbexpError, estimate_bounds, generate
from pbexp.bounds.cv_batched import BatchedSearch
from pbexp.bounds.folds import fit_folds, standard_folds
from pbexp.bounds.models import with_model
from pbexp.bounds.problem import Problem
from pbexp.bounds.table import MODELS
from pbexp.demand.regressors import builtin
from pbexp.demand.regressors.penalised import PENALTIES, PenalisedFit
from tests.oracles import best_by_faces, least_squares, one_discount

HISTORY, _ = generate(2, 90, 0.3, seed=17)
BOX = {"p_min": 0.5, "p_max": 1.1}


class Line:
    """Least squares with nothing of scikit-learn's."""

    def fit(self, prices, units):
        self.weights = np.linalg.lstsq(np.c_[np.ones(len(prices)), prices], units, rcond=None)[0]

    def predict(self, prices):
        return self.weights[0] + prices @ self.weights[1:]


def table(answer):
    return np.array([answer.lower, answer.upper, answer.prices])


def codes(answer):
    return {finding.code for finding in answer.findings}


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.slow
def test_every_named_model_gives_prices_within_bounds_and_its_own_predictions(model):
    answer = estimate_bounds(HISTORY, "bootstrap", model=model, resamples=2, **BOX)
    assert (np.diff([[0.5, 0.5], answer.lower, answer.prices, answer.upper, [1.1, 1.1]], axis=0) >= 0).all()
    assert answer.value == pytest.approx(answer.predict()["units"] @ answer.prices)
    assert (answer.elasticities < 0).all()
    assert (answer.optimality == "local") == ("searched_optimum" in codes(answer)) == (model in builtin.TREES)
    assert pickle.loads(pickle.dumps(answer)).predict().equals(answer.predict())


@pytest.mark.parametrize("method", ["quantile", "bootstrap"])
@pytest.mark.parametrize(("model", "tolerance"), [(LinearRegression(), 1e-9), (Line(), 1e-3)])
def test_least_squares_from_outside_gives_the_built_in_answer(method, model, tolerance):
    history = History(HISTORY.prices, HISTORY.units, costs=[0.1, 0.2])
    own, outside = (estimate_bounds(history, method, model=each, resamples=10, **BOX) for each in ("linear", model))
    np.testing.assert_allclose(table(outside), table(own), atol=tolerance)
    np.testing.assert_allclose([outside.elasticities, outside.r2], [own.elasticities, own.r2])
    assert outside.optimality == ("local" if isinstance(model, Line) else "global")


def test_coefficients_that_are_not_those_of_a_line_are_not_taken_for_one():
    history = History(HISTORY.prices, HISTORY.units.clip(0))
    answer = estimate_bounds(history, "quantile", model=PoissonRegressor(alpha=0))
    fits = [PoissonRegressor(alpha=0).fit(history.prices, units) for units in history.units.T]
    assert answer.units == pytest.approx([fit.predict([answer.prices])[0] for fit in fits], rel=1e-6)
    assert answer.optimality == "local"


def test_the_batched_search_scores_boxes_as_algorithm_2_and_beats_a_grid_of_them():
    split = fit_folds(with_model(Problem.of(HISTORY, 0.5, 1.1), Line()), standard_folds(90, 5))
    search = BatchedSearch(split.problem, split.model_trained(), split.model_judges(), None)

    def algorithm_2(lower, upper):
        earned = []
        for train, test in KFold(5, shuffle=True, random_state=0).split(HISTORY.prices):
            prices = best_by_faces(*least_squares(HISTORY.prices[train], HISTORY.units[train]), lower, upper)[1]
            intercepts, slopes = least_squares(HISTORY.prices[test], HISTORY.units[test])
            earned.append(prices @ (intercepts + slopes @ prices))
        return np.mean(earned)

    corners = np.array([(a, b) for a in (0.5, 0.7, 0.9) for b in (0.5, 0.7, 0.9)])
    exact = [algorithm_2(corner, corner + 0.1) for corner in corners]
    assert search.scores(corners, corners + 0.1) == pytest.approx(exact, abs=0.005 * max(exact))
    lower, upper = search.best_box(0.2, seed=0)
    assert (upper - lower).sum() <= 0.2
    assert algorithm_2(lower, upper) > 0.998 * max(exact)


@pytest.mark.parametrize("method", ["cv", "cv-bagged"])
def test_cv_around_a_tree_keeps_its_budget(method):
    answer = estimate_bounds(HISTORY, method, gamma=0.15, model="tree", resamples=3, **BOX)
    assert (answer.upper - answer.lower).sum() <= 0.15
    assert ((answer.lower <= answer.prices) & (answer.prices <= answer.upper)).all()


def test_a_random_regressor_gives_the_same_answer_twice_and_is_left_as_it_was():
    forest = RandomForestRegressor(2, max_depth=2)
    first, again = (estimate_bounds(HISTORY, "quantile", model=make_pipeline(forest)) for _ in range(2))
    assert (table(first) == table(again)).all()
    assert forest.random_state is None
    assert not hasattr(forest, "estimators_")


def test_a_regressor_sees_the_items_in_their_given_order():
    for order in ([0, 1], [1, 0]):
        first_only = make_pipeline(FunctionTransformer(lambda prices: prices[:, :1]), LinearRegression())
        history = History(HISTORY.prices[:, order], HISTORY.units[:, order])
        answer = estimate_bounds(history, "bootstrap", model=first_only, resamples=2)
        assert answer.elasticities[0] < 0 == answer.elasticities[1]


def test_resamples_that_lack_a_price_change_are_left_out_for_any_model():
    answer = estimate_bounds(one_discount(), model=DecisionTreeRegressor(max_depth=1), resamples=8)
    assert "resamples_lost" in codes(answer)
    assert np.isfinite(table(answer)).all()


@pytest.mark.parametrize("kind", PENALTIES)
def test_a_penalised_fit_meets_the_conditions_of_its_minimum(kind):
    history, _ = generate(5, 70, 0.6, seed=18)
    demand = PenalisedFit(Problem.of(history).fit, kind, 0.1).demand
    x, y = ((each - each.mean(axis=0)) / each.std(axis=0) for each in (history.prices, history.units))
    slopes = demand.slopes * history.prices.std(axis=0) / history.units.std(axis=0)[:, None]
    pull = (y - x @ slopes.T).T @ x / 70
    if kind == "ridge":
        np.testing.assert_allclose(pull, 0.1 * slopes, atol=1e-9)
    else:
        assert 0 < (slopes == 0).sum() < 25
        np.testing.assert_allclose(pull[slopes != 0], 0.1 * np.sign(slopes[slopes != 0]), atol=1e-5)
        assert (np.abs(pull) < 0.1 + 1e-5).all()
    np.testing.assert_allclose(demand.units(history.prices.mean(axis=0)), history.units.mean(axis=0))


@pytest.mark.slow
@pytest.mark.parametrize("model", ["ridge", "lasso"])
def test_more_noise_gets_a_larger_penalty(model):
    quiet, noisy = (with_model(Problem.of(generate(4, 60, delta, seed=19)[0]), model).model for delta in (0.01, 1.5))
    assert noisy.penalty > 10 * quiet.penalty


@pytest.mark.parametrize("model", ["lasso", "tree"])
def test_named_models_do_not_depend_on_units_or_order(model):
    changed = History(HISTORY.prices[:, ::-1] * 128, HISTORY.units[:, ::-1] * 1024)
    plain, scaled = (estimate_bounds(history, "quantile", model=model) for history in (HISTORY, changed))
    np.testing.assert_allclose(table(scaled)[:, ::-1] / 128, table(plain), rtol=1e-6)


def broken(predict):
    return type("Broken", (Line,), {"predict": staticmethod(predict)})()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"model": "forrest"}, "Did you mean 'forest'"),
        ({"model": DecisionTreeRegressor}, r"is a class.*DecisionTreeRegressor\(\)"),
        ({"model": 3}, "is not a regressor"),
        ({"model": "tree", "method": "shrinkage"}, "rests on least squares"),
        ({"model": DecisionTreeRegressor(max_depth=-1)}, "raised InvalidParameterError"),
        ({"model": broken(lambda prices: np.nan * prices[:, 0])}, "predicted NaN"),
        ({"model": broken(lambda prices: prices)}, "one number a row"),
        ({"model": broken(lambda prices: prices.nothing)}, r"test_models.py, line \d+\) raised AttributeError"),
    ],
)
def test_a_model_that_cannot_be_used_is_named(arguments, message):
    with pytest.raises(PbexpError, match=message):
        estimate_bounds(HISTORY, **{"method": "quantile"} | arguments)


def test_without_scikit_learn_one_line_says_how_to_get_it(monkeypatch):
    monkeypatch.setattr(builtin, "find_spec", lambda name: None)
    with pytest.raises(InputError, match=r'^[^\n]*pip install "pbexp\[models\]"$'):
        estimate_bounds(HISTORY, model="ridge")
    assert estimate_bounds(HISTORY, "bagging", model=Line()).prices.shape == (2,)


def test_tuning_by_revenue_takes_fewer_folds_where_periods_are_few():
    short = History(HISTORY.prices[:10], HISTORY.units[:10])
    assert "penalty_tuned" in codes(estimate_bounds(short, "quantile", model="ridge-revenue"))
