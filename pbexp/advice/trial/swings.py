"""How far a trial moves each price up and down, in logs."""

from collections.abc import Sequence

import numpy as np

from pbexp.advice.trial.outlook import Belief
from pbexp.advice.trial.scope import Scope
from pbexp.common.arrays import Floats

FAINTEST = 0.04
TYPICAL = 0.1  # much wider swings measure the form of demand as well as its slope


def best_swings(scope: Scope, beliefs: Sequence[Belief], signs: Floats, later: float) -> Floats:
    """For each group, the swing at which more of it would cost as much as it would teach, as far as the rules allow.

    A swing a costs curvature × a² / 2 in each period of `signs`. It leaves the slope of earnings the variance
    1 / (known + taught × a²), and each of the `later` periods loses that variance over twice the curvature.
    """
    preposterior, groups = scope.preposterior, scope.groups[:, scope.free]
    slopes = groups * scope.revenues
    prior, probed = (
        np.diag(slopes @ each @ slopes.T) for each in (preposterior.prior, preposterior.covariance(TYPICAL * signs))
    )
    taught = ((1 / probed - 1 / prior) / TYPICAL**2).clip(1e-12)
    known = 1 / np.mean([(belief.shops @ slopes.T) ** 2 for belief in beliefs], axis=(0, 1))
    bends = np.mean([np.diag(groups @ belief.curvature @ groups.T) for belief in beliefs], axis=0)
    curvature = np.abs(bends).clip(1e-12)

    squares = (np.sqrt(taught * max(later / len(signs), 1)) / curvature - known) / taught
    squares *= min(1, TYPICAL**2 / np.average(squares.clip(FAINTEST**2), weights=curvature))
    swings = np.minimum(np.sqrt(squares.clip(FAINTEST**2)), _room(scope))
    if (most := scope.constraints.space.most_changes) is not None:
        costliest_first = np.argsort(known * curvature, kind="stable")
        swings[costliest_first[groups.sum(axis=1)[costliest_first].cumsum() > most]] = 0
    return swings


def _room(scope: Scope) -> Floats:
    """As far as a group can go both ways or, if it stands at a limit, the other way."""
    space = scope.constraints.space
    rooms = np.log([space.high / space.current, space.current / space.low])
    less, more = np.sort(np.where(scope.groups, rooms[:, None], np.inf).min(axis=-1), axis=0)
    return np.where(less < FAINTEST, more, less)
