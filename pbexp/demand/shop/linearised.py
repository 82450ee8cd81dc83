"""A design made linear around one model, with its noise whitened: an ordinary regression, period by period."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from pbexp.common.arrays import Bools, Floats
from pbexp.demand.shop.design import Design, Past, calendar_effect
from pbexp.demand.shop.gaussian import Information
from pbexp.demand.shop.noise import Noise, split
from pbexp.demand.shop.terms import Coefficients


@dataclass(frozen=True, eq=False)
class Linearised:
    """`chains` is item × period × column, and its columns are the own coefficients, the shared ones and the residual.

    `departures` is item × period × store × column. The calendar moves all stores alike, so its columns are left out
    there, and `places` says which the others are. A single shop has no departures.
    """

    origin: Coefficients
    chains: Floats
    departures: Floats | None
    places: Bools
    common_precision: Floats

    @classmethod
    def of(cls, design: Design, at: Coefficients, noise: Noise) -> Self:
        past, named = design.past, design.prior.named(at)
        scale = noise.weights * design.store_sizes * np.exp(calendar_effect(named, past.rhythms))[0, :, None]
        shared, own = design.gradient(at, past.evidence)
        expected = scale * design.response(named, past.conditions)
        rows = np.concatenate([own, shared, expected])
        rows[:-1] *= scale
        rows[-1] = noise.weights * noise.targets - expected[0]
        if (stores := len(design.sensitivities)) > 1:
            _remove_store_levels(rows[:-1], noise.loadings)
        chains, departures = split(rows, noise.directions)

        levels = expected if past.evidence is past.conditions else scale * design.response(named, past.evidence)
        level_chains = split(levels[0], noise.directions)[0]
        own_calendar, shared_calendar = (
            _calendar_columns(past, own)[..., None] * level_chains for own in (True, False)
        )
        parts = [chains[: len(own)], own_calendar, chains[len(own) : -1], shared_calendar, chains[-1:]]
        places = np.repeat([True, False, True, False, True], [len(part) for part in parts])
        white = np.ascontiguousarray(noise.whitened_chains(np.concatenate(parts)).transpose(2, 1, 0))
        apart = None
        if stores > 1:
            apart = np.ascontiguousarray(departures.transpose(3, 1, 2, 0))
            apart /= np.sqrt(noise.departure_variances)[:, None, None, None]
        return cls(at, white, apart, places, noise.common_precision)

    def information(self, periods: Bools | None = None) -> Information:
        """From all periods, or from these."""
        chosen = slice(None) if periods is None else periods
        chains, size = self.chains[:, chosen], self.origin.own.shape[-1]
        own_rows = chains[..., :size].swapaxes(1, 2) @ chains
        rest = chains[..., size:].reshape(-1, chains.shape[-1] - size)
        shared_rows = rest.T @ rest
        if self.departures is not None:
            own_places, shared_places = np.flatnonzero(self.places[:size]), np.flatnonzero(self.places[size:])
            for item, departures in enumerate(self.departures):
                flat = departures[chosen].reshape(-1, departures.shape[-1])
                products, count = flat.T @ flat, len(own_places)
                own_rows[item][np.ix_(own_places, self.places)] += products[:count]
                shared_rows[np.ix_(shared_places, shared_places)] += products[count:, count:]

        # Each period's common shock is one more coefficient, scaled so that its precision is 1.
        weighted = chains / np.sqrt(self.common_precision[chosen])[:, None]
        own_shocks, shared_shocks = weighted[..., :size].swapaxes(1, 2), weighted[..., size:].sum(axis=0).T
        shock_scores, shared_shocks = shared_shocks[-1], shared_shocks[:-1]
        own_scores = own_rows[..., -1] - own_shocks @ shock_scores
        shared_scores = shared_rows[:-1, -1] - shared_shocks @ shock_scores
        own_shocks, shared_shocks = _fewest_shocks(own_shocks, shared_shocks)
        count = shared_shocks.shape[1]
        return Information(
            self.origin,
            own=own_rows[..., :size],
            between=np.concatenate([own_rows[..., size:-1], own_shocks], axis=-1),
            shared=np.block([[shared_rows[:-1, :-1], shared_shocks], [shared_shocks.T, np.eye(count)]]),
            own_scores=own_scores,
            shared_scores=np.pad(shared_scores, (0, count)),
            misfit=shared_rows[-1, -1] - shock_scores @ shock_scores,
        )


def _calendar_columns(past: Past, own: bool) -> Floats:
    """Column × period."""
    columns = [each.columns.T for each in past.rhythms for term in each.terms if term.own == own]
    return np.vstack([np.empty((0, len(past.panel.units))), *columns])


def _remove_store_levels(rows: Floats, loadings: Floats) -> None:
    """Take out of each column what a store's own level of an item would explain beyond the item's level."""
    products, squares = np.einsum("ctsj,tsj->csj", rows, loadings), (loadings**2).sum(axis=0)
    overall = products.sum(axis=1, keepdims=True) / squares.sum(axis=0).clip(1e-300)
    for row, excess in zip(rows, products / squares.clip(1e-300) - overall, strict=True):
        row -= loadings * excess


def _fewest_shocks(own: Floats, shared: Floats) -> tuple[Floats, Floats]:
    """Only the products of the shocks' columns matter, so there need be no more of them than other coefficients."""
    columns = np.vstack([own.reshape(-1, own.shape[-1]), shared])
    if columns.shape[1] <= 1.5 * len(columns):
        return own, shared
    fewer = np.transpose(np.linalg.qr(columns.T, mode="r"))
    return fewer[: -len(shared)].reshape(*own.shape[:2], -1), fewer[-len(shared) :]
