"""What the shop's own lasting changes of price did, as a share of what the fit says that they should have done.

The fit learns mostly from short-lived changes. Here each stretch of six weeks is compared with the six before it, in
which the timing of purchases has washed out. The slope of the change in sales on the change that the fit ascribes to
the lasting prices is 1 if they do just what the fit says.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from pbexp.common.arrays import Floats
from pbexp.demand.shop.assumptions import ASSUMED
from pbexp.demand.shop.averaging import ModelAverage
from pbexp.demand.shop.design import calendar_effect
from pbexp.demand.shop.noise import scatter
from pbexp.demand.shop.zone import Zone, elasticity_matrices, probed
from pbexp.panel.discounts import LONGEST_DISCOUNT

LARGEST_MISS = 2.0  # treble the expected units; more is a large order, or a cell that should have sold nothing


class Share(NamedTuple):
    """An estimate and its sampling variance, which is infinite if nothing was measured."""

    value: float = 1.0
    variance: float = np.inf


def realised_shares(model: ModelAverage) -> tuple[Share, Share]:
    """For changes of one item against the others, and for those of the whole range."""
    evidence, calendar = model.evidence, model.evidence.panel.sales.calendar
    span = LONGEST_DISCOUNT.get(calendar.unit, 0)
    if evidence.kind != "history" or calendar.days is None or not 0 < 4 * span <= len(calendar):
        return Share(), Share()
    misses, weights = _misses(model)
    lasting, shares = evidence.conditions.lasting, evidence.items.shares
    of_the_range = (lasting @ shares)[..., None] * (len(shares) > 1)
    elasticities = _elasticities(model)

    effects = (lasting - of_the_range) @ elasticities.T, of_the_range * elasticities.sum(axis=1)
    changes, precisions = _changes([*effects, misses], weights, span)
    return _slopes(changes[:2], changes[2], precisions, span)


def _misses(model: ModelAverage) -> tuple[Floats, Floats]:
    """By what share each cell's sales beat the fit, and the precision of that.

    The drifting level is taken out of the fit, since it bends to hide part of a lasting miss.
    """
    fit, panel = model.likeliest, model.evidence.panel
    mean, noise = model.means()[model.candidates[0].form], fit.noise.model
    expected = fit.design.fitted(mean).clip(1e-9 * panel.sizes)
    drifts = [each for each in model.evidence.components if each.terms[0].name == "drift"]
    drifted = calendar_effect(fit.prior.named(mean), drifts)[0, :, None]
    trust = (fit.noise.weights * scatter(panel.sizes, expected, noise.powers)) ** 2  # as in (9), and 0 in a gap
    precisions = trust * (expected / noise.deviations(panel.sizes, expected)) ** 2
    return (fit.noise.targets / expected - 1).clip(-1, LARGEST_MISS) + drifted, precisions


def _elasticities(model: ModelAverage) -> Floats:
    """The likeliest form's matrix of them, at the average regular prices."""
    panel = model.evidence.panel
    zone = Zone.of(model.likeliest, np.ones(len(panel.sales.stores), dtype=bool))
    units = zone.units(model.means()[model.candidates[0].form], probed(panel.reference)[None])[0]
    return np.nan_to_num(elasticity_matrices(units)).clip(-ASSUMED.steepest, ASSUMED.steepest)


def _changes(series: Sequence[Floats], weights: Floats, span: int) -> tuple[Floats, Floats]:
    """At each period with so many on either side: by how much each series' weighted mean from there on exceeds that
    before, and the precision of this. That is 0 where either side is a gap.
    """

    def sums(values: Floats) -> Floats:
        return np.asarray(sliding_window_view(values, span, axis=0).sum(axis=-1))

    totals = sums(weights)
    means = np.array([sums(weights * values) / totals.clip(1e-300) for values in series])
    before, after = totals[:-span], totals[span:]
    return means[:, span:] - means[:, :-span], before * after / (before + after).clip(1e-300)


def _slopes(effects: Floats, misses: Floats, precisions: Floats, span: int) -> tuple[Share, Share]:
    """Weighted least squares. The comparisons overlap, and all items and stores of a time may err together, so the
    variances come from sums over stretches of time. Few changes fit themselves, so the plain variances are a floor.
    """
    products = np.einsum("atsj,btsj,tsj->ab", effects, effects, precisions) + 1e-9 * np.eye(2)
    inverse = np.linalg.inv(products)
    slopes = inverse @ np.einsum("atsj,tsj,tsj->a", effects, misses, precisions)
    left = misses - np.tensordot(slopes, effects, 1)
    scores = inverse @ np.einsum("atsj,tsj,tsj->at", effects, left, precisions)
    by_stretch = np.add.reduceat(scores, np.arange(0, len(left), 2 * span), axis=1)
    plain = span * inverse.diagonal() * max((precisions * left**2).sum() / max(np.count_nonzero(precisions), 1), 1)
    of_an_item, of_the_range = map(Share, 1 + slopes, np.maximum((by_stretch**2).sum(axis=1), plain))
    return of_an_item, of_the_range
