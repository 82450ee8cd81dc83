"""Resampled histories, as the bootstrap and bagging both need."""

import numpy as np

from pbexp.common.arrays import Bools, Floats, picked
from pbexp.common.dialect import option
from pbexp.common.errors import InputError
from pbexp.findings import Finding
from pbexp.sales.history import History


def resample_counts(n: int, resamples: int, rng: np.random.RandomState) -> Floats:
    """How often each of `n` periods is drawn, with one row a resample."""
    counts = np.empty((resamples, n))
    for row, drawn in zip(counts, rng.randint(0, n, (resamples, n), dtype=np.int32), strict=True):
        row[:] = np.bincount(drawn, minlength=n)
    return counts


def about_lost(history: History, ever_blind: Bools, kept: int, resamples: int) -> tuple[Finding, ...]:
    """A warning if some resamples were left out for lacking a price's variation, and an error if nearly all were."""
    if not (lost := resamples - kept):
        return ()
    if kept < max(2, resamples / 20):
        raise InputError(
            f"{lost:,} of {resamples:,} resamples lose the variation in the price of "
            f"{history.named(ever_blind)}, which leaves too few to estimate bounds. Add periods with other prices, "
            f"or pick fewer items with {option('items')}."
        )
    figures = {"lost": lost, "resamples": resamples}
    return (Finding("resamples_lost", picked(history.items, ever_blind), figures=figures),)
