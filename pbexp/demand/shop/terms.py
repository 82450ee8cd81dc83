"""Named groups of coefficients, their normal priors, and their places in the arrays that are solved for."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal, Self, TypeAlias

import numpy as np

from pbexp.common.arrays import Floats, Ints
from pbexp.demand.shop.assumptions import Normal

Named: TypeAlias = Mapping[str, Floats]  # by term: models × size if it is shared, or else models × items × size


@dataclass(frozen=True, eq=False)
class Term:
    """`size` coefficients that all items share, or that each has for its `own`.

    Their prior (10) has this `mean` and standard deviation `sd`. A `learnt` one is only a first guess, which the data
    rescale: for all its coefficients "together", or for "each" alone, so that a few can be far larger than the
    others. `spike` is the prior probability that the whole term is exactly zero.
    """

    name: str
    sd: Floats | float
    size: int = 1
    mean: Floats | float = 0.0
    own: bool = False
    learnt: Literal[False, "together", "each"] = False
    spike: float = 0.0

    @classmethod
    def normal(cls, name: str, prior: Normal, size: int = 1, spike: float = 0.0) -> Self:
        return cls(name, prior.sd, size, prior.mean, spike=spike)


@dataclass(frozen=True, eq=False)
class Coefficients:
    """A stack of models: `shared` is models × coefficients, and `own` is models × items × coefficients."""

    shared: Floats
    own: Floats

    def __len__(self) -> int:
        return len(self.shared)

    def __getitem__(self, models: slice | Ints) -> Self:
        return type(self)(self.shared[models], self.own[models])

    def plus(self, other: Self, times: float = 1.0) -> Self:
        return type(self)(self.shared + times * other.shared, self.own + times * other.own)

    def dot(self, other: Self) -> Floats:
        """The inner product of each model with each of the other stack's."""
        return self.shared @ other.shared.T + np.tensordot(self.own, other.own, ((1, 2), (1, 2)))

    def mixed(self, weights: Floats) -> Self:
        """One weighted sum of the models for each row of weights."""
        return type(self)(weights @ self.shared, np.tensordot(weights, self.own, 1))

    @classmethod
    def stacked(cls, stacks: Sequence[Self]) -> Self:
        return cls(np.concatenate([each.shared for each in stacks]), np.concatenate([each.own for each in stacks]))


@dataclass(frozen=True, eq=False)
class Prior:
    """All the terms of a model of so many items, in the order of their coefficients."""

    terms: tuple[Term, ...]
    items: int

    @cached_property
    def places(self) -> dict[str, slice]:
        places, ends = {}, {True: 0, False: 0}
        for term in self.terms:
            places[term.name] = slice(ends[term.own], ends[term.own] + term.size)
            ends[term.own] += term.size
        return places

    @cached_property
    def mean(self) -> Coefficients:
        return self.packed({term.name: term.mean for term in self.terms})

    @cached_property
    def sd(self) -> Coefficients:
        return self.packed({term.name: term.sd for term in self.terms})

    def named(self, coefficients: Coefficients) -> Named:
        return {
            term.name: (coefficients.own if term.own else coefficients.shared)[..., self.places[term.name]]
            for term in self.terms
        }

    def packed(self, named: Mapping[str, Floats | float], count: int = 1) -> Coefficients:
        """A stack of `count` models, from a value for every term."""
        shared, own = (sum(term.size for term in self.terms if term.own == own) for own in (False, True))
        models = Coefficients(np.empty((count, shared)), np.empty((count, self.items, own)))
        for name, values in self.named(models).items():
            values[...] = named[name]
        return models

    def indices(self, names: Collection[str]) -> Ints:
        """The places of these shared terms' coefficients."""
        return np.array([i for name in names for i in range(self.places[name].start, self.places[name].stop)], int)

    def rescaled(self, factors: Mapping[str, Floats | float]) -> Self:
        """With the standard deviations of the named terms multiplied."""
        terms = (replace(it, sd=it.sd * factors[it.name]) if it.name in factors else it for it in self.terms)
        return replace(self, terms=tuple(terms))

    def averaged_over_spikes(self) -> Self:
        """With each term's mean multiplied by the chance that the term is not zero."""
        terms = (replace(it, mean=it.mean * (1 - it.spike)) if it.spike else it for it in self.terms)
        return replace(self, terms=tuple(terms))

    def penalty(self, coefficients: Coefficients) -> float:
        """The prior's part of (11): the sum of one model's squared standard scores."""
        offsets = coefficients.plus(self.mean, -1)
        return float(((offsets.shared / self.sd.shared) ** 2).sum() + ((offsets.own / self.sd.own) ** 2).sum())
