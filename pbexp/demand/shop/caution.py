"""The prior knowledge that today's prices were not set blindly.

An item's *tilt* is what raising its price by 1% would add to earnings, in percent of its revenue: zero if the price is
right. A fit's errors show up as tilts, and an optimiser takes each for an opening. So true tilts get a normal prior
around zero, with one part common to all items and one for each. The spreads of both parts are learnt, by comparing
the fitted tilts with their own errors: tilts no larger than those are shrunk away, and clear ones stay.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Self, TypeAlias

import numpy as np

from pbexp.common.arrays import Bools, Floats
from pbexp.demand.shop.gaussian import Gaussian
from pbexp.demand.shop.model import ShopModel, shared_out
from pbexp.demand.shop.terms import Coefficients
from pbexp.demand.shop.today import Today, Zone

Margins: TypeAlias = Callable[[Floats], Floats]  # what a unit earns at each price

SPREADS = np.geomspace(0.03, 3, 7)
_PAIRS = np.reshape(np.meshgrid(SPREADS, SPREADS), (2, -1))
BLIND = 0.6  # how far tilts scatter under the shapes' own priors. That much is counted already, and not shrunk again
UNLIKELY = 7  # in the log of a pair's chance
ORDINARY = 0.4  # spreads up to this are equally likely, and larger ones ever less so
MISJUDGED = 0.06  # the share by which any shape may be wrong about a response that it has measured well
PROBE = 1e-3  # in logs of a price


@dataclass(frozen=True, eq=False)
class Tilts:
    """One shape's tilts as a linear function of its coefficients: `values` at `origin`, changing by `loadings`."""

    origin: Coefficients
    values: Floats
    loadings: Coefficients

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
        return cls(origin, np.tensordot(weights, units), zone.loadings(origin, lists, weights))

    def at(self, models: Coefficients) -> Floats:
        return self.values + models.plus(self.origin, -1).dot(self.loadings)


@dataclass(frozen=True, eq=False)
class Cautious:
    """One version's posterior once the tilts have their prior, which is a mixture over the likely pairs of spreads."""

    posterior: Gaussian
    tilts: Tilts
    response: Coefficients
    spreads: Floats
    precisions: Floats
    chances: Floats
    evidence: float

    @classmethod
    def of(cls, posterior: Gaussian, tilts: Tilts) -> Self:
        response = posterior.covariance_with(tilts.loadings)
        errors, fitted = response.dot(tilts.loadings), tilts.at(posterior.mean)[0]
        totals = errors + _covariances(*_spreads(len(fitted)), len(fitted))
        distances = np.linalg.solve(totals, fitted[:, None])[..., 0] @ fitted
        evidences = -(distances + np.linalg.slogdet(totals)[1]) / 2 + _log_chances(*_PAIRS)
        total = np.logaddexp.reduce(evidences)
        likely = evidences > total - UNLIKELY
        of_mean, of_rest = _spreads(len(fitted))[:, likely]
        spreads = np.array([of_mean, np.maximum(of_rest**-2 - BLIND**-2, 1e-2) ** -0.5])
        precisions, chances = (
            np.linalg.inv(errors + _covariances(*spreads, len(fitted))),
            np.exp(evidences - total)[likely],
        )
        return cls(posterior, tilts, response, spreads, precisions, chances / chances.sum(), total)

    @property
    def mean(self) -> Coefficients:
        mean = self.posterior.mean
        return mean.plus(self.response.mixed(self.tilts.at(mean) @ np.tensordot(self.chances, self.precisions, 1)), -1)

    def draw(self, count: int, rng: np.random.Generator) -> Coefficients:
        """Each plain draw is corrected for the gap between its tilts and a draw from their prior."""
        plain, size = self.posterior.draw(count, rng), len(self.response)
        cells = np.tile(np.searchsorted(self.chances.cumsum(), rng.random(count // 2) * (1 - 1e-9)), 2)
        of_mean, of_rest = self.spreads[:, cells, None]
        shocks = rng.standard_normal((count // 2, size))
        shocks = np.vstack([shocks, -shocks])
        gaps = self.tilts.at(plain) - of_rest * shocks - (of_mean - of_rest) * shocks.mean(axis=1, keepdims=True)
        pulls = np.array([self.precisions[cell] @ gap for cell, gap in zip(cells, gaps, strict=True)])
        return plain.plus(self.response.mixed(pulls), -1)


def with_caution(
    model: ShopModel,
    stores: Bools,
    prices: Floats,
    margins: Margins,
    chosen: Bools,
    count: int,
    rng: np.random.Generator,
) -> Today:
    """Demand in these stores, given that someone with an eye on these `margins` set the `chosen` items' `prices`."""
    zones = {name: Zone.of(model.fits[name], stores) for name in model.shapes}
    tilts = {name: Tilts.of(zones[name], mean, prices, margins, chosen) for name, mean in model.means().items()}
    versions = [Cautious.of(version.posterior, tilts[version.shape]) for version in model.versions]
    evidences = np.array([version.evidence for version in versions])
    weights = model.weights * np.exp((evidences - evidences.max()).clip(-50))
    weights /= weights.sum()
    sizes = shared_out(weights, count)
    draws = [each.draw(size, rng) if size else each.mean[:0] for each, size in zip(versions, sizes, strict=True)]
    means = model.averaged([version.mean for version in versions], weights)
    misjudgments = _misjudgments(model, stores, count, rng)
    return Today(zones, model.shape_weights(weights), means, model.by_shape(draws), prices, misjudgments)


def _misjudgments(model: ShopModel, stores: Bools, count: int, rng: np.random.Generator) -> Floats:
    """Part is common to all items, and grows with the doubt about these stores' sensitivity."""
    errors = model.fits[model.versions[0].shape].sensitivity_errors[stores]
    each = MISJUDGED * model.past.reliance_on_shape
    common = np.sqrt(each**2 + (1 - stores.mean()) * (errors**2).mean() / len(errors))
    items = len(model.past.items.shares)
    return 1 + common * rng.standard_normal((count, 1, 1)) + each * rng.standard_normal((count, 1, items))


def _log_chances(common: Floats, each: Floats) -> Floats:
    """Large spreads are rare, and where single prices are far off, their common level seldom is right."""
    return -np.log((1 + (common / ORDINARY) ** 2) * (1 + (each / ORDINARY) ** 2) * (1 + each / common / 3))


def _spreads(items: int) -> Floats:
    """For each pair, the spread along the direction in which all tilts are alike, and that across it."""
    common, each = _PAIRS
    return np.array([np.sqrt(items * common**2 + each**2), each])


def _covariances(of_mean: Floats, of_rest: Floats, items: int) -> Floats:
    along = np.full((items, items), 1 / items)
    return np.multiply.outer(of_mean**2, along) + np.multiply.outer(of_rest**2, np.eye(items) - along)
