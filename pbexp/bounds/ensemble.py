"""A model refitted to resampled histories, and blended with least squares as far as held-out periods favour that.

Trees are flat beyond the prices that they have seen, so to them a higher price there is all gain. A line carries the
slope on, but misses every bend. The blend is the usual stacking, judged on the periods that each resample left out.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from pbexp.bounds.problem import Problem
from pbexp.bounds.resampling import about_lost, resample_counts
from pbexp.common.arrays import Floats
from pbexp.demand.blackbox import AnyStack, BlackBoxDemand
from pbexp.demand.linear.model import Demand
from pbexp.demand.regressors.penalised import spreads_of
from pbexp.findings import Finding


@dataclass(frozen=True, eq=False)
class ResampledEnsemble:
    """For each resample, `share` of the model's prediction in `models` and the rest of the line's in `lines`."""

    models: AnyStack
    lines: Demand
    share: float
    findings: tuple[Finding, ...]

    @classmethod
    def of(cls, problem: Problem, resamples: int, rng: np.random.RandomState) -> Self:
        counts = resample_counts(problem.history.n, resamples, rng)
        lines, blind = problem.fit.refit(counts)
        sound = blind.sum(axis=1) == 0
        findings = about_lost(problem.history, blind.sum(axis=0) > 0, int(sound.sum()), resamples)
        lines, counts = lines[sound], counts[sound]
        if problem.other_model is None:
            return cls(lines, lines, 0.0, findings)
        models = problem.other_model.refit(counts)[0]
        share = _share_of_model(problem, models, lines, counts)
        return cls(models, lines, share, (*findings, Finding("model_blended", figures={"share": share})))

    @property
    def demand(self) -> BlackBoxDemand:
        """The average of the members."""
        return BlackBoxDemand(self._mean_units_at)

    def units_at(self, prices: Floats) -> Floats:
        """Each member's units at these price lists."""
        linear = self.lines.units_at(prices)
        return linear + self.share * (self.models.units_at(prices) - linear) if self.share else linear

    def _mean_units_at(self, prices: Floats) -> Floats:
        return np.asarray(self.units_at(prices).mean(axis=0))


def _share_of_model(problem: Problem, models: AnyStack, lines: Demand, counts: Floats) -> float:
    """The one weight from 0 to 1, for all items, that best predicts each period from the resamples that lack it."""
    units, left_out = problem.fit.adjusted_units, counts == 0
    times_out = left_out.sum(axis=0)
    averaging = left_out / times_out.clip(1)
    by_model, by_line = (
        np.einsum("bt,btj->tj", averaging, fits.units_at(problem.history.prices)) for fits in (models, lines)
    )
    offered, needed = (((each - by_line) / spreads_of(units))[times_out > 0] for each in (by_model, units))
    size = (offered**2).sum()
    return float(np.clip((offered * needed).sum() / size, 0, 1)) if size > 0 else 1.0
