"""A design made linear around one model, with its noise whitened: an ordinary regression, period by period."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from pbexp.common.arrays import Bools, Floats, Ints
from pbexp.demand.shop.design import Design, calendar_effect
from pbexp.demand.shop.gaussian import Information, square_root
from pbexp.demand.shop.noise import Noise, split
from pbexp.demand.shop.terms import Coefficients, Term


@dataclass(frozen=True, eq=False)
class Linearised:
    """`chains` is item × period × column, and its columns are the own coefficients, the shared ones and the residual.

    `departures` is item × column × period × store. The calendar moves all stores alike, so its columns are left out
    there, and `places` says which the others are. A single shop has no departures.
    """

    origin: Coefficients
    chains: Floats
    departures: Floats
    places: Bools
    common_precision: Floats

    @classmethod
    def of(cls, design: Design, at: Coefficients, noise: Noise) -> Self:
        past, prior, named = design.past, design.prior, design.prior.named(at)
        periods, stores, items = noise.weights.shape
        scale = noise.weights * design.store_sizes * np.exp(calendar_effect(named, past.components))[0, :, None]
        expected = scale * design.response(named, past.conditions)
        levels = expected if past.evidence is past.conditions else scale * design.response(named, past.evidence)
        if levels is not expected and not design.form.signed:
            # Effects that multiply are in proportion to the units at the actual prices, whichever prices speak.
            scale, levels = scale * expected[0] / levels[0].clip(1e-300), expected
        owned = at.own.shape[-1]
        chains = np.empty((owned + at.shared.shape[-1] + 1, periods, items))
        places = np.ones(len(chains), dtype=bool)

        def place(term: Term) -> Ints:
            return np.arange(term.size) + prior.places[term.name].start + (0 if term.own else owned)

        level_chains = split(levels[0], noise.directions)[0]
        for component in past.components:
            for term in component.terms:
                chains[place(term)] = component.columns.T[..., None] * level_chains
                places[place(term)] = False
        departures = np.empty((items, places.sum(), periods, stores if stores > 1 else 0))

        def store(where: Ints, rows: Floats) -> None:
            chains[where], apart = split(rows, noise.directions)
            if stores > 1:
                departures[:, places.cumsum()[where] - 1] = np.moveaxis(
                    apart / np.sqrt(noise.departure_variances), -1, 0
                )

        for term, derivatives in design.gradient(at, past.evidence):
            store(place(term), _without_store_levels(derivatives * scale, noise.loadings))
        store(np.array([-1]), noise.weights * noise.targets - expected)
        white = np.ascontiguousarray(noise.whitened_chains(chains).transpose(2, 1, 0))
        return cls(at, white, departures, places, noise.common_precision)

    def information(self, periods: Bools | None = None) -> Information:
        """From all periods, or from these."""
        chosen = slice(None) if periods is None else periods
        chains, size = self.chains[:, chosen], self.origin.own.shape[-1]
        own_rows = chains[..., :size].swapaxes(1, 2) @ chains
        rest = chains[..., size:].reshape(-1, chains.shape[-1] - size)
        shared_rows = rest.T @ rest
        if self.departures.size:
            own_places, shared_places = np.flatnonzero(self.places[:size]), np.flatnonzero(self.places[size:])
            for item, departures in enumerate(self.departures):
                flat = departures[:, chosen].reshape(len(departures), -1)
                products, count = flat @ flat.T, len(own_places)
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


def _without_store_levels(rows: Floats, loadings: Floats) -> Floats:
    """Each column less what a store's own level of an item would explain beyond the item's level."""
    if loadings.shape[1] == 1:
        return rows
    products, squares = np.einsum("ctsj,tsj->csj", rows, loadings), np.einsum("tsj,tsj->sj", loadings, loadings)
    overall = products.sum(axis=1, keepdims=True) / squares.sum(axis=0).clip(1e-300)
    return rows - loadings * (products / squares.clip(1e-300) - overall)[:, None]


def _fewest_shocks(own: Floats, shared: Floats) -> tuple[Floats, Floats]:
    """Only the products of the shocks' columns matter, so there need be no more of them than other coefficients."""
    columns = np.vstack([own.reshape(-1, own.shape[-1]), shared])
    if columns.shape[1] <= len(columns):
        return own, shared
    fewer = square_root(columns @ columns.T)
    return fewer[: -len(shared)].reshape(*own.shape[:2], -1), fewer[-len(shared) :]
