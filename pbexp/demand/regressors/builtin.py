"""The regressors that have a name. They need scikit-learn, which is an extra and is imported only when used."""

from importlib import import_module
from importlib.util import find_spec
from typing import Any

from pbexp.common.errors import InputError
from pbexp.common.plugins import Plugin

# Small, since they are fitted once for each item and resample, to some hundreds of periods.
TREES: dict[str, tuple[str, str, dict[str, Any]]] = {
    "tree": ("tree", "DecisionTreeRegressor", {"max_depth": 5, "min_samples_leaf": 10}),
    "forest": ("ensemble", "RandomForestRegressor", {"n_estimators": 30, "min_samples_leaf": 5}),
    "boosting": (
        "ensemble",
        "GradientBoostingRegressor",
        {"n_estimators": 30, "max_depth": None, "max_leaf_nodes": 6, "min_samples_leaf": 10},
    ),
}


def require_scikit_learn(model: str) -> None:
    if find_spec("sklearn") is None:
        raise InputError(f'The model {model} needs scikit-learn. Install it with: pip install "pbexp[models]"')


def trees_named(name: str) -> Plugin:
    module, kind, parameters = TREES[name]
    return Plugin("model", name, "built in", getattr(import_module(f"sklearn.{module}"), kind)(**parameters))
