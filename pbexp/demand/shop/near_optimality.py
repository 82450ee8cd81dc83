"""The prior knowledge that today's prices were not set blindly.

An item's *gradient* is what raising its price by 1% would add to earnings, in percent of its revenue: zero if the
price is
right. A fit's errors show up as gradients, and an optimiser takes each for an opening. So true gradients get a
normal prior
around zero, with one spread for their *average* and one for the *rest*, their differences from it. Both spreads are
learnt, by comparing the fitted gradients with their own errors: gradients no larger than those are shrunk away, and
clear
ones stay.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Self, TypeAlias

import numpy as np

from pbexp.common.arrays import Bools, Floats, Ints
from pbexp.demand.shop.averaging import ModelAverage, shared_out
from pbexp.demand.shop.gaussian import Gaussian
from pbexp.demand.shop.terms import Coefficients
from pbexp.demand.shop.today import Today, Zone

Margins: TypeAlias = Callable[[Floats], Floats]  # what a unit earns at each price

BLIND = 0.6  # how far gradients scatter under the forms' own priors, as if prices had been set blindly
ORDINARY = 0.4  # spreads of the average gradient up to this are equally likely, and larger ones ever less so
OF_AVERAGE, OF_REST = np.geomspace(0.03, 3, 7), np.array([0.03, 0.06, 0.12, 0.24, 0.4, 0.998 * BLIND])
MISJUDGED = 0.06  # the share by which any form may be wrong about a response that it has measured well
PROBE = 1e-3  # in logs of a price


@dataclass(frozen=True, eq=False)
class Gradients:
    """One form's gradients as a linear function of its coefficients: `values` at `origin`, changing by `loadings`.

    `structure` are the places of the coefficients that form every item's response at once.
    """

    origin: Coefficients
    values: Floats
    loadings: Coefficients
    structure: Ints

    @classmethod
    def of(cls, zone: Zone, origin: Coefficients, prices: Floats, margins: Margins, chosen: Bools) -> Self:
        each = np.eye(len(prices))[chosen]
        lists = prices * np.exp(PROBE * np.vstack([each, -each]))
        units = zone.units(origin, lists[None])[0]
        # An item that sells next to nothing on average can still matter, if its sales swing.
        volumes = np.maximum(
            zone.units(origin, prices[None, None])[0, 0], zone.sizes * zone.fit.design.past.items.swings
        )
        revenues = (volumes * prices)[chosen]
        contrasts = np.hstack([np.diag(1 / revenues), np.diag(-1 / revenues)]) / (2 * PROBE)
        weights = contrasts[:, :, None] * margins(lists)
        design = zone.fit.design
        structure = design.prior.indices([term.name for term in design.price_terms if not term.own and not term.learnt])
        return cls(origin, np.tensordot(weights, units), zone.loadings(origin, lists, weights), structure)

    def at(self, models: Coefficients) -> Floats:
        return self.values + models.plus(self.origin, -1).dot(self.loadings)


@dataclass(frozen=True, eq=False)
class NearOptimal:
    """One candidate's posterior once the gradients have their prior, which is a mixture over pairs of spreads.

    The gradients are turned onto `axes` along which their `errors` are independent; the first is their average.
    `response` is each coefficient's covariance with each of those, and `spreads` has a row for each pair.
    """

    posterior: Gaussian
    gradients: Gradients
    axes: Floats
    errors: Floats
    response: Coefficients
    spreads: Floats
    chances: Floats
    evidence: float

    @classmethod
    def of(cls, posterior: Gaussian, gradients: Gradients) -> Self:
        count = len(gradients.values)
        average, rest = np.split(np.linalg.svd(np.ones((1, count)))[2], [1])
        # Many items could be made to look alike by bending what they share. That is no evidence, so it is not allowed.
        with_each = posterior.given(gradients.structure).covariance_with(gradients.loadings)
        rest_variances, turns = np.linalg.eigh(rest @ with_each.dot(gradients.loadings) @ rest.T)
        axes = np.vstack([average, turns.T @ rest])
        average_loadings = gradients.loadings.mixed(average)
        with_average = posterior.covariance_with(average_loadings)
        measured = np.r_[with_average.dot(average_loadings).item(), rest_variances].clip(1e-12)
        # What every form misjudges is an error of the gradients too, and is corrected through the same coefficients.
        errors = measured + MISJUDGED**2 * np.r_[1 + count, np.ones(count - 1)]
        growth = (errors / measured)[:, None]
        response = Coefficients.stacked([with_average.mixed(growth[:1]), with_each.mixed(growth[1:] * axes[1:])])

        spreads, log_priors = _spreads(count)
        variances = errors + spreads**2
        logs = -((axes @ gradients.at(posterior.mean)[0]) ** 2 / variances + np.log(variances)) / 2
        total, by_rest = (np.logaddexp.reduce(log_priors + part.sum(axis=1)) for part in (logs, logs[:, 1:]))
        chances = np.exp(log_priors + logs.sum(axis=1) - total)
        return cls(posterior, gradients, axes, errors, response, spreads, chances, total - by_rest)

    @property
    def mean(self) -> Coefficients:
        mean, precisions = self.posterior.mean, self.chances @ (1 / (self.errors + self.spreads**2))
        return mean.plus(self.response.mixed(self.gradients.at(mean) @ self.axes.T * precisions), -1)

    def draw(self, count: int, rng: np.random.Generator) -> Coefficients:
        """Each plain draw is corrected for the gap between its gradients and a draw from their prior."""
        plain = self.posterior.draw(count, rng)
        spreads = self.spreads[rng.choice(len(self.chances), count // 2, p=self.chances / self.chances.sum())]
        wanted = spreads * (rng.standard_normal(spreads.shape) @ self.axes.T)  # whatever the axes' signs
        gaps = self.gradients.at(plain) @ self.axes.T - np.vstack([wanted, -wanted])
        return plain.plus(self.response.mixed(gaps / np.tile(self.errors + spreads**2, (2, 1))), -1)


def _spreads(count: int) -> tuple[Floats, Floats]:
    """For each pair of spreads: what it adds along each axis, and the log of its prior weight.

    The posterior already holds the forms' own prior of the rest, so that is divided out.
    """
    average, rest = np.reshape(np.meshgrid(OF_AVERAGE, OF_REST), (2, -1))
    added = (rest**-2 - BLIND**-2) ** -0.5
    spreads = np.column_stack([np.sqrt(count * average**2 + rest**2), np.outer(added, np.ones(count - 1))])
    # Where single prices are far off, their common level is seldom right.
    rarity = (1 + (average / ORDINARY) ** 2) * (1 + rest / average / 3)
    return spreads, (count - 1) * np.log(added / rest) - np.log(rarity)


def near_optimal(
    model: ModelAverage,
    stores: Bools,
    prices: Floats,
    margins: Margins,
    chosen: Bools,
    count: int,
    rng: np.random.Generator,
) -> Today:
    """Demand in these stores, given that someone with an eye on these `margins` set the `chosen` items' `prices`."""
    zones = {name: Zone.of(model.fits[name], stores) for name in model.forms}
    gradients = {name: Gradients.of(zones[name], mean, prices, margins, chosen) for name, mean in model.means().items()}
    candidates = [NearOptimal.of(candidate.posterior, gradients[candidate.form]) for candidate in model.candidates]
    evidences = np.array([candidate.evidence for candidate in candidates])
    weights = model.weights * np.exp((evidences - evidences.max()).clip(-50))
    weights /= weights.sum()
    sizes = shared_out(weights, count)
    draws = [each.draw(size, rng) if size else each.mean[:0] for each, size in zip(candidates, sizes, strict=True)]
    means = model.averaged([candidate.mean for candidate in candidates], weights)
    misspecification = _misspecification(model, stores, count, rng)
    return Today(zones, model.form_weights(weights), means, model.by_shape(draws), prices, misspecification)


def _misspecification(model: ModelAverage, stores: Bools, count: int, rng: np.random.Generator) -> Floats:
    """Part is common to all items, and grows with the doubt about these stores' sensitivity."""
    errors = model.likeliest.sensitivity_errors[stores]
    each = MISJUDGED * model.past.reliance_on_form
    common = np.sqrt(each**2 + (1 - stores.mean()) * (errors**2).mean() / len(errors))
    items = len(model.past.items.shares)
    return 1 + common * rng.standard_normal((count, 1, 1)) + each * rng.standard_normal((count, 1, items))
