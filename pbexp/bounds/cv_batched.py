"""The search of Eq. 13-17 for models that are known only by their predictions.

Nelder-Mead asks about one box at a time, and stalls on the flat steps of trees. Differential evolution asks about a
whole generation of boxes, which costs each regressor one call.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from pbexp.bounds.problem import Problem
from pbexp.bounds.score import Judges, held_out_earnings
from pbexp.common.arrays import Floats
from pbexp.common.progress import Progress
from pbexp.demand.blackbox import AnyStack, earnings_at
from pbexp.solver.blackbox import even_points, points_with_faces

BOXES = 32  # in a generation
GENERATIONS_PER_ITEM = 4
TRIALS = 16  # price lists that a fold tries in a box at once
NEARBY = 1 / 3  # of the box, over which its second trials are spread


@dataclass(frozen=True, eq=False)
class BatchedSearch:
    """`trained` picks each fold's prices and `judges` values them. Without a `penalty`, a budget is binding."""

    problem: Problem
    trained: AnyStack
    judges: Judges
    penalty: float | None

    def best_box(self, budget: float, seed: int) -> Floats:
        """The lower and the upper bounds. A point of the search holds both, as shares of each feasible range."""
        from scipy.optimize import differential_evolution  # slow to import

        m = self.problem.history.m
        with Progress("Search", GENERATIONS_PER_ITEM * m + 1, "generation") as bar:

            def losses(points: Floats) -> Floats:
                lower, upper = self._boxes(points.T, budget)
                excess = ((upper - lower).sum(axis=1) - budget).clip(0)
                bar.update()
                return (self.penalty or 0.0) * excess**2 - self.scores(lower, upper)

            found = differential_evolution(
                losses,
                [(0, 1)] * (2 * m),
                init=self._first_points(budget),
                maxiter=GENERATIONS_PER_ITEM * m,
                tol=0,
                polish=False,
                updating="deferred",
                vectorized=True,
                seed=seed,
            )
        return np.vstack(self._boxes(found.x[None], budget))

    def scores(self, lower: Floats, upper: Floats) -> Floats:
        """Eq. 12 for each box.

        Each fold starts from its own overall best prices, moved into the box. It then tries even points: first across
        the box, and then around the best so far.
        """
        lower, upper, costs = lower[:, None], upper[:, None], self.problem.costs
        folds, m = self._unbounded.shape
        steps = (upper - lower) * (points_with_faces(TRIALS, m) - 0.5)
        best = self._unbounded[:, None, None].clip(lower, upper)  # the axes are fold, box, trial and item
        for is_first in (True, False):
            around = np.broadcast_to((lower + upper) / 2, best.shape) + steps if is_first else best + NEARBY * steps
            trials = np.concatenate([best, around.clip(lower, upper)], axis=2)
            expected = earnings_at(self.trained, trials.reshape(folds, -1, m), costs).reshape(trials.shape[:-1])
            best = np.take_along_axis(trials, expected.argmax(axis=2)[..., None, None], axis=2)
        return held_out_earnings(best[:, :, 0], self.judges, costs)

    @cached_property
    def _unbounded(self) -> Floats:
        return self.trained.optima(self.problem.p_min, self.problem.p_max, self.problem.costs)[0]

    @property
    def _ranges(self) -> Floats:
        return self.problem.p_max - self.problem.p_min

    def _first_points(self, budget: float) -> Floats:
        """Boxes that spend the budget: around the average prices, around each fold's best, and evenly spread."""
        problem, ranges = self.problem, self._ranges
        known = (np.vstack([problem.fit.mean_prices, self._unbounded]) - problem.p_min) / np.where(ranges, ranges, 1)
        centres = np.vstack([known, even_points(BOXES, len(ranges))])[:BOXES]
        half = budget / (ranges.sum() or 1.0) / 2
        return np.hstack([centres - half, centres + half]).clip(0, 1)

    def _boxes(self, points: Floats, budget: float) -> tuple[Floats, Floats]:
        """A crossed pair counts as its midpoint. A box that breaks a binding budget shrinks around its centre."""
        first, second = np.hsplit(points, 2)
        middle = self.problem.p_min + self._ranges * (first + second) / 2
        half = self._ranges * (second - first).clip(0) / 2
        if self.penalty is None:
            half = within_budget(half, budget, self.problem)
        return self.problem.clip(middle - half), self.problem.clip(middle + half)


def within_budget(half_widths: Floats, budget: float, problem: Problem) -> Floats:
    """Each box's half widths, scaled down if the widths add up to more than the budget."""
    allowed = max(budget - 1e-12 * problem.p_max.sum(), 0.0)  # rounding must not break the promise
    widths = 2 * half_widths.sum(axis=-1, keepdims=True)
    return half_widths * np.divide(allowed, widths, out=np.ones_like(widths), where=widths > allowed)
