"""The shapes together, each in several versions, weighted by their evidence."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations
from typing import Self

import numpy as np

from pbexp.common.arrays import Floats
from pbexp.common.checks import require_choice
from pbexp.common.errors import InputError
from pbexp.common.progress import Progress
from pbexp.demand.shop.design import Past
from pbexp.demand.shop.fitting import ShapeFit
from pbexp.demand.shop.gaussian import Gaussian
from pbexp.demand.shop.linearised import Linearised
from pbexp.demand.shop.shapes import SHAPES
from pbexp.demand.shop.shapes.interface import CROSS
from pbexp.demand.shop.terms import Coefficients, Prior

CROSS_STRENGTHS = (0.1, 0.35, 1.0, 2.7)
NEGLIGIBLE = 0.03  # the weight of the versions that are dropped
MOST_VERSIONS = 24


@dataclass(frozen=True, eq=False)
class Version:
    """One shape at one strength of its cross effects, with some of its doubted terms `zeroed`."""

    shape: str
    prior: Prior
    zeroed: tuple[str, ...]
    full: Gaussian

    @cached_property
    def posterior(self) -> Gaussian:
        return self.full.without(self.prior.indices(self.zeroed), self.prior)

    @property
    def deviance(self) -> float:
        """−2 × the log of the evidence times the prior probability."""
        chances = [it.doubt if it.name in self.zeroed else 1 - it.doubt for it in self.prior.terms]
        return self.full.deviance_without(self.prior.indices(self.zeroed), self.prior) - 2 * np.log(chances).sum()


@dataclass(frozen=True, eq=False)
class ShopModel:
    """The posterior of demand: a mixture of `versions`, the likeliest first."""

    past: Past
    fits: dict[str, ShapeFit]
    versions: tuple[Version, ...]
    weights: Floats

    @classmethod
    def of(cls, past: Past, shape: str | None = None, leanings: Mapping[str, float] | None = None) -> Self:
        """With one `shape`, or else with all that suit the sales. Any `leanings` weigh them in place of their fit."""
        names = _suitable(past, shape)
        fits: dict[str, ShapeFit] = {}
        with Progress("Fitting", len(names), "shape") as bar:
            for name in names:
                fits[name] = fits[names[0]].reshaped(SHAPES[name]) if fits else ShapeFit.first(past, SHAPES[name])
                bar.update()
        fits = {name: fit for name, fit in fits.items() if not any(map(fit.is_hopeless_against, fits.values()))}
        versions = [version for name, fit in fits.items() for version in _versions(name, fit)]
        weights = _weights(versions, fits, leanings)
        order = np.argsort(-weights, kind="stable")[:MOST_VERSIONS]
        kept = order[weights[order].cumsum() - weights[order] < 1 - NEGLIGIBLE]
        return cls(past, fits, tuple(versions[index] for index in kept), weights[kept] / weights[kept].sum())

    @property
    def shapes(self) -> dict[str, float]:
        """The weight of each shape that has any."""
        return self.shape_weights(self.weights)

    def shape_weights(self, weights: Floats) -> dict[str, float]:
        names = np.array([version.shape for version in self.versions])
        return {name: float(weights[names == name].sum()) for name in self.fits if name in names}

    @property
    def likeliest(self) -> ShapeFit:
        """The fit of the likeliest version's shape."""
        return self.fits[self.versions[0].shape]

    @property
    def linearised(self) -> Linearised:
        """The likeliest shape as a regression."""
        return self.likeliest.linearised

    def belief_in(self, term: str) -> float:
        """The probability that a doubted term is needed."""
        return float(self.weights @ [term in each.prior.places and term not in each.zeroed for each in self.versions])

    def means(self) -> dict[str, Coefficients]:
        """Each shape's posterior mean."""
        return self.averaged([version.posterior.mean for version in self.versions], self.weights)

    def averaged(self, models: Sequence[Coefficients], weights: Floats) -> dict[str, Coefficients]:
        """One model a shape, from one a version."""
        stack, means = np.array([version.shape for version in self.versions]), {}
        for name in self.shapes:
            members = np.flatnonzero(stack == name)
            shares = weights[None, members] / weights[members].sum()
            means[name] = Coefficients.stacked([models[index] for index in members.tolist()]).mixed(shares)
        return means

    def draws(self, count: int, rng: np.random.Generator) -> dict[str, Coefficients]:
        """Equally likely models, by shape."""
        return self.by_shape(
            [
                each.posterior.draw(size, rng)
                for each, size in zip(self.versions, shared_out(self.weights, count), strict=True)
            ]
        )

    def by_shape(self, stacks: Sequence[Coefficients]) -> dict[str, Coefficients]:
        """One stack a shape, from one a version."""
        pairs = [(version.shape, stack) for version, stack in zip(self.versions, stacks, strict=True) if len(stack)]
        return {name: Coefficients.stacked([stack for shape, stack in pairs if shape == name]) for name in dict(pairs)}


def shared_out(weights: Floats, count: int) -> list[int]:
    """Even numbers in proportion to the weights, which add up to `count`."""
    return (2 * np.diff(np.rint(weights.cumsum() * count / 2), prepend=0)).astype(int).tolist()


def _suitable(past: Past, wanted: str | None) -> list[str]:
    items = len(past.items.shares)
    names = [name for name, each in SHAPES.items() if items >= each.least_items and each.signed >= past.items.signed]
    if wanted is None:
        return names
    require_choice("model", wanted, SHAPES)
    if wanted not in names:
        cause = "units that are often negative" if past.items.signed else "a single item"
        raise InputError(f"--model {wanted} cannot describe {cause}. Use --model {names[0]}, or leave it out.")
    return [wanted]


def _versions(name: str, fit: ShapeFit) -> Iterator[Version]:
    doubted = [term.name for term in fit.prior.terms if term.doubt]
    for strength in CROSS_STRENGTHS if fit.prior.items > 1 else (1.0,):
        prior = fit.prior.rescaled({CROSS: strength})
        full = fit.posterior if strength == 1 else Gaussian.of(fit.information, prior)
        for count in range(len(doubted) + 1):
            for zeroed in combinations(doubted, count):
                yield Version(name, prior, zeroed, full)


def _weights(versions: Sequence[Version], fits: dict[str, ShapeFit], leanings: Mapping[str, float] | None) -> Floats:
    """Within a shape by the evidence, and between shapes by the tempered evidence."""
    shapes = np.array([version.shape for version in versions])
    evidence = np.array([-version.deviance / 2 for version in versions])
    weights, totals = np.empty(len(versions)), {}
    for name, fit in fits.items():
        total = np.logaddexp.reduce(evidence[shapes == name])
        weights[shapes == name] = np.exp(evidence[shapes == name] - total)
        totals[name] = np.log(leanings[name]) if leanings else -fit.tempered(-2 * total) / 2
    weights *= np.exp(np.array([totals[name] for name in shapes]) - max(totals.values()))
    return weights / weights.sum()
