"""A researcher's own method, called as the built-in ones are, with all that it returns checked."""

import random
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from copy import deepcopy
from typing import Any

import numpy as np

from pbexp.bounds.interface import Bounds, Tuning
from pbexp.bounds.problem import Problem
from pbexp.common.arrays import Floats
from pbexp.common.plugins import Plugin
from pbexp.experiment.rows import ROUNDING

PARTS = ("lower bounds", "upper bounds", "prices")

_global_streams = threading.RLock()


def own_bounds(plugin: Plugin, problem: Problem, levels: Floats, tuning: Tuning) -> Bounds:
    """Like any method's, its bounds are cut to the feasible range. Without prices, the model picks them."""
    rows = []
    for level in levels:
        # Each level gets copies, so what the method draws or overwrites changes no other row.
        history, p_min, p_max, rng = deepcopy((problem.history, problem.p_min, problem.p_max, tuning.rng))
        with global_streams_seeded(rng), plugin.running():
            returned = plugin.load()(history, float(level), p_min, p_max, rng)
        lower, upper, *own_prices = problem.clip(_checked(plugin, returned, problem.history.m, level))
        prices = own_prices[0] if own_prices else problem.model.demand.optimum(lower, upper, problem.costs).prices
        rows.append((lower, upper, prices))
    lower, upper, prices = np.array(rows).swapaxes(0, 1)
    return Bounds(lower, upper, problem.model.demand, prices=prices)


@contextmanager
def global_streams_seeded(rng: np.random.RandomState) -> Iterator[None]:
    """Own code may draw from NumPy's or Python's global stream unawares, as scikit-learn's splitters do."""
    seed = deepcopy(rng).randint(2**31)
    with _global_streams:
        numpys, pythons = np.random.get_state(), random.getstate()
        np.random.seed(seed)
        random.seed(seed)
        try:
            yield
        finally:
            np.random.set_state(numpys)
            random.setstate(pythons)


def _checked(plugin: Plugin, returned: Any, m: int, level: float) -> Floats:
    """The lower bounds, the upper bounds and any prices, as rows."""

    def require(sound: Any, what: str) -> None:
        if not np.all(sound):
            raise plugin.fault(f"returned {what} for item {np.argmin(sound) + 1}, at level {level:g}.")

    parts = _parts(plugin, returned, m)
    for name, part in zip(PARTS, parts, strict=False):
        require(~np.isnan(part), f"NaN among the {name}")
    lower, upper, *own_prices = parts
    require(lower <= upper + ROUNDING, "crossed bounds, the lower above the upper,")
    for prices in own_prices:
        require((lower - ROUNDING <= prices) & (prices <= upper + ROUNDING), "a price outside its own bounds")
    return np.array([np.minimum(lower, upper), upper, *own_prices])


def _parts(plugin: Plugin, returned: Any, m: int) -> list[Floats]:
    remedy = f"Return (lower, upper) or (lower, upper, prices), each of shape ({m},)."
    try:
        parts = [np.asarray(part, dtype=np.float64) for part in returned]
    except (TypeError, ValueError):
        raise plugin.fault(f"returned {returned!r:.60}. {remedy}") from None
    if len(parts) not in (2, 3) or any(part.shape != (m,) for part in parts):
        shapes = ", ".join(str(part.shape) for part in parts[:4])
        raise plugin.fault(f"returned the wrong shape: {len(parts)} parts, of shapes {shapes}. {remedy}")
    return parts
