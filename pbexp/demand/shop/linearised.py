"""A design made linear around one model, with its noise whitened: the regression behind a Gauss-Newton step (12)."""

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
    """The whitened Jacobian and residuals. Columns are the own coefficients, the shared ones and last the residual.

    `pooled` is item × period × column, and `within` is item × column × period × store. The calendar moves all stores
    alike, so `within` has only the columns that `differ` between stores. A single shop has nothing within.
    """

    origin: Coefficients
    pooled: Floats
    within: Floats
    differ: Bools
    common_precision: Floats
    ranks: Ints

    @classmethod
    def of(cls, design: Design, at: Coefficients, noise: Noise) -> Self:
        periods, stores, items = noise.weights.shape
        owned, components = at.own.shape[-1], design.evidence.components
        pooled = np.empty((owned + at.shared.shape[-1] + 1, periods, items))
        differ = np.ones(len(pooled), dtype=bool)
        scale, expected, trusted = _weighted_units(design, at, noise)

        def columns_of(term: Term) -> Ints:
            return np.arange(term.size) + design.prior.places[term.name].start + (0 if term.own else owned)

        # The calendar is in logs, so its derivatives are the expected units times its columns.
        pooled_units = split(trusted, noise.directions)[0]
        for component in components:
            for term in component.terms:
                pooled[columns_of(term)] = component.columns.T[..., None] * pooled_units
                differ[columns_of(term)] = False

        within = np.empty((items, differ.sum(), periods, stores if stores > 1 else 0))

        def keep(columns: Ints, values: Floats) -> None:
            pooled[columns], apart = split(values, noise.directions)
            if stores > 1:
                within[:, differ.cumsum()[columns] - 1] = np.moveaxis(apart / np.sqrt(noise.within_variances), -1, 0)

        for term, derivatives in design.jacobian(at, design.evidence.trusted):
            keep(columns_of(term), _without_store_levels(derivatives * scale, noise.loadings))
        keep(np.array([-1]), (noise.weights * noise.targets - expected)[None])
        white = np.ascontiguousarray(noise.whitened(pooled).transpose(2, 1, 0))
        return cls(at, white, within, differ, noise.common_precision, design.evidence.items.ranks)

    def information(self, periods: Bools | None = None) -> Information:
        """The normal equations (12), from all periods or from these."""
        chosen = slice(None) if periods is None else periods
        pooled, owned = self.pooled[:, chosen], self.origin.own.shape[-1]
        own_products, shared_products = self._cross_products(pooled, self.within[:, :, chosen])

        # Each period's shock to all items is one more coefficient, scaled so that its precision is 1.
        with_shocks = pooled / np.sqrt(self.common_precision[chosen])[:, None]
        own_with_shocks = with_shocks[..., :owned].swapaxes(1, 2)
        shared_with_shocks = with_shocks[..., owned:-1].sum(axis=0).T
        shock_estimates = with_shocks[..., -1].sum(axis=0)

        # The shocks start from their estimates, so their own scores are zero.
        own_scores = own_products[..., -1] - own_with_shocks @ shock_estimates
        shared_scores = shared_products[:-1, -1] - shared_with_shocks @ shock_estimates
        own_with_shocks, shared_with_shocks = _fewest_shocks(own_with_shocks, shared_with_shocks, self.ranks)
        shocks = shared_with_shocks.shape[1]
        return Information(
            self.origin,
            own=own_products[..., :owned],
            between=np.concatenate([own_products[..., owned:-1], own_with_shocks], axis=-1),
            shared=np.block([[shared_products[:-1, :-1], shared_with_shocks], [shared_with_shocks.T, np.eye(shocks)]]),
            own_scores=own_scores,
            shared_scores=np.pad(shared_scores, (0, shocks)),
            misfit=shared_products[-1, -1] - shock_estimates @ shock_estimates,
        )

    def _cross_products(self, pooled: Floats, within: Floats) -> tuple[Floats, Floats]:
        """Of each item's own columns with all columns, and of the other columns among themselves over all items."""
        owned = self.origin.own.shape[-1]
        own = pooled[..., :owned].swapaxes(1, 2) @ pooled
        others = pooled[..., owned:].reshape(-1, pooled.shape[-1] - owned)
        shared = others.T @ others
        own_columns, other_columns = np.flatnonzero(self.differ[:owned]), np.flatnonzero(self.differ[owned:])
        for item, columns in enumerate(within if within.size else ()):
            flat = columns.reshape(len(columns), -1)
            products, count = flat @ flat.T, len(own_columns)
            own[item][np.ix_(own_columns, self.differ)] += products[:count]
            shared[np.ix_(other_columns, other_columns)] += products[count:, count:]
        return own, shared


def _weighted_units(design: Design, at: Coefficients, noise: Noise) -> tuple[Floats, Floats, Floats]:
    """What turns a response into weighted units, and those units at the actual prices and at the trusted ones."""
    evidence, named = design.evidence, design.prior.named(at)
    scale = noise.weights * design.store_sizes * np.exp(calendar_effect(named, evidence.components))[0, :, None]
    expected = scale * design.response(named, evidence.conditions)[0]
    if evidence.kind == "history":
        return scale, expected, expected
    trusted = scale * design.response(named, evidence.trusted)[0]
    if design.form.signed:
        return scale, expected, trusted
    # Effects that multiply are in proportion to the units at the actual prices, whichever prices speak.
    return scale * expected / trusted.clip(1e-300), expected, expected


def _without_store_levels(columns: Floats, loadings: Floats) -> Floats:
    """Each column less what a store's own level of an item would explain beyond the item's level: fixed effects."""
    if loadings.shape[1] == 1:
        return columns
    products, squares = np.einsum("ctsj,tsj->csj", columns, loadings), np.einsum("tsj,tsj->sj", loadings, loadings)
    by_store = products / squares.clip(1e-300)
    overall = products.sum(axis=1, keepdims=True) / squares.sum(axis=0).clip(1e-300)
    return columns - loadings * (by_store - overall)[:, None]


def _fewest_shocks(own: Floats, shared: Floats, ranks: Ints) -> tuple[Floats, Floats]:
    """Only the products of the shocks' columns matter, so there need be no more of them than other coefficients."""
    columns = np.vstack([own[np.argsort(ranks)].reshape(-1, own.shape[-1]), shared])
    if columns.shape[1] <= len(columns):
        return own, shared
    fewer = square_root(columns @ columns.T)
    return fewer[: -len(shared)].reshape(*own.shape[:2], -1)[ranks], fewer[-len(shared) :]
