"""How the slopes of a fit would change if it allowed for something that it leaves out.

Let Z be the further columns, made orthogonal to the fit's own and to each other. Adding them explains `Z' residuals`,
and moves the slopes by a linear function of that. If they do not move sales, it is noise of a known size, so each
item's shift has an exact t-test.
"""

from dataclasses import dataclass
from statistics import NormalDist
from typing import Self

import numpy as np

from pbexp.common.arrays import Floats, Ints
from pbexp.demand.linear.fit import COLLINEAR, Fit, orthonormal

MOST_ROWS = 5_000  # a shift that matters shows in this many
FEWEST_SPARE = 8  # degrees of freedom, to judge the noise by


@dataclass(frozen=True, eq=False)
class Sample:
    """Least squares on some `rows`. `to_slopes` turns coefficients on their orthonormal `basis` into slopes."""

    rows: Ints
    basis: Floats
    to_slopes: Floats
    own_slopes: Floats
    residuals: Floats

    @classmethod
    def of(cls, fit: Fit) -> Self:
        """A long history is thinned at random, since a stride could fall in step with the week."""
        n, to_slopes = fit.history.n, np.vstack([np.zeros(fit.history.m), fit.to_slopes])
        if n <= MOST_ROWS:
            return cls(np.arange(n), fit.basis, to_slopes, np.diag(fit.slopes), fit.residuals)
        rows = np.sort(np.random.default_rng(0).choice(n, MOST_ROWS, replace=False))
        left, spreads, right = np.linalg.svd(fit.basis[rows], full_matrices=False)
        seen = spreads > COLLINEAR * spreads[0]
        basis, to_slopes = left[:, seen], (right[seen] / spreads[seen, None]) @ to_slopes
        changes = basis.T @ fit.residuals[rows]
        slopes = np.diag(fit.slopes) + (changes * to_slopes).sum(axis=0)
        return cls(rows, basis, to_slopes, slopes, fit.residuals[rows] - basis @ changes)

    @property
    def spare(self) -> int:
        """The degrees of freedom."""
        return len(self.rows) - int(self.basis.shape[1])

    def allowing_for(self, columns: Floats) -> Self:
        """With these columns too, unless that would leave too few periods to judge by."""
        if self.spare - columns.shape[1] < FEWEST_SPARE:
            return self
        further = orthonormal(columns)
        overlap = self.basis.T @ further
        left, spreads, right = np.linalg.svd(further - self.basis @ overlap, full_matrices=False)
        new = spreads > COLLINEAR
        basis, to_slopes = left[:, new], -(right[new] / spreads[new, None]) @ overlap.T @ self.to_slopes
        explained = basis.T @ self.residuals
        return type(self)(
            self.rows,
            np.hstack([self.basis, basis]),
            np.vstack([self.to_slopes, to_slopes]),
            self.own_slopes + (to_slopes * explained).sum(axis=0),
            self.residuals - basis @ explained,
        )

    def evidence_against(self, narrower: Self, chance: float) -> Floats:
        """The shift of each own slope, as a multiple of that which noise exceeds with this chance."""
        if self.spare == narrower.spare:
            return np.zeros(len(self.own_slopes))
        noise = (self.residuals**2).sum(axis=0) / self.spare
        error = np.sqrt(noise * (self.to_slopes[len(narrower.to_slopes) :] ** 2).sum(axis=0))
        shift = np.abs(self.own_slopes - narrower.own_slopes)
        return shift / np.where(error > 0, error, np.inf) / _critical_t(chance, self.spare)


def _critical_t(chance: float, spare: int) -> float:
    """The two-sided critical value of Student's t, by Wallace's approximation. SciPy is slow to import."""
    normal = NormalDist().inv_cdf(chance / 2) * (8 * spare + 3) / (8 * spare + 1)
    return float(np.sqrt(spare * np.expm1(normal**2 / spare)))
