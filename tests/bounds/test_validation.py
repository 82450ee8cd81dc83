import numpy as np
import pytest
from sklearn.model_selection import KFold
from sklearn.tree import DecisionTreeRegressor

from pbexp import History, InputError, cross_validated_revenue, generate
from tests.oracles import best_by_faces, least_squares

HISTORY, _ = generate(3, 80, 0.4, seed=51)
SPLITS = list(KFold(4, shuffle=True, random_state=7).split(HISTORY.prices))


def test_it_is_algorithm_2():
    lower, upper, earned = np.full(3, 0.6), np.full(3, 0.9), []
    for train, test in SPLITS:
        prices = best_by_faces(*least_squares(HISTORY.prices[train], HISTORY.units[train]), lower, upper)[1]
        intercepts, slopes = least_squares(HISTORY.prices[test], HISTORY.units[test])
        earned.append(prices @ (intercepts + slopes @ prices))
    assert cross_validated_revenue(HISTORY, p_min=0.6, p_max=0.9, folds=4, seed=7) == pytest.approx(np.mean(earned))


def test_a_function_sees_only_the_other_folds_and_any_model_judges_its_profit():
    tree, earned = DecisionTreeRegressor(max_depth=2, random_state=0), []
    for train, test in SPLITS:
        prices = HISTORY.prices[train].mean(axis=0)
        units = [tree.fit(HISTORY.prices[test], sold).predict([prices])[0] for sold in HISTORY.units[test].T]
        earned.append((prices - 0.25) @ units)
    costed = History(HISTORY.prices, HISTORY.units, costs=0.25)
    score = cross_validated_revenue(costed, lambda past: past.prices.mean(axis=0), judge=tree, folds=4, seed=7)
    assert score == pytest.approx(np.mean(earned))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"history": "sales.csv"}, "no file"),
        ({"pricing": lambda past: [1, 2]}, "each of the 3 items"),
        ({"pricing": lambda past: None}, "each of the 3 items"),
        ({"pricing": "laso"}, "Did you mean 'lasso'"),
        ({"folds": 30}, "Use folds=20"),
    ],
)
def test_bad_arguments_are_refused(arguments, message):
    with pytest.raises(InputError, match=message):
        cross_validated_revenue(**{"history": HISTORY} | arguments)
