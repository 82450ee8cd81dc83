"""The forms together, each in several candidates, weighted by their evidence."""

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
from pbexp.demand.shop.fitting import FormFit
from pbexp.demand.shop.forms import FORMS
from pbexp.demand.shop.forms.interface import CROSS
from pbexp.demand.shop.gaussian import Gaussian
from pbexp.demand.shop.linearised import Linearised
from pbexp.demand.shop.terms import Coefficients, Prior

CROSS_STRENGTHS = (0.1, 0.35, 1.0, 2.7)
NEGLIGIBLE = 0.03  # the weight of the candidates that are dropped
MOST_CANDIDATES = 24


@dataclass(frozen=True, eq=False)
class Candidate:
    """One form at one strength of its cross effects, with some of its doubted terms `zeroed`."""

    form: str
    prior: Prior
    zeroed: tuple[str, ...]
    full: Gaussian

    @cached_property
    def posterior(self) -> Gaussian:
        return self.full.without(self.prior.indices(self.zeroed), self.prior)

    @property
    def deviance(self) -> float:
        """−2 × the log of the evidence times the prior probability."""
        chances = [it.spike if it.name in self.zeroed else 1 - it.spike for it in self.prior.terms]
        return self.full.deviance_without(self.prior.indices(self.zeroed), self.prior) - 2 * np.log(chances).sum()


@dataclass(frozen=True, eq=False)
class ModelAverage:
    """The posterior of demand: a mixture of `candidates`, the likeliest first."""

    past: Past
    fits: dict[str, FormFit]
    candidates: tuple[Candidate, ...]
    weights: Floats

    @classmethod
    def of(cls, past: Past, form: str | None = None, leanings: Mapping[str, float] | None = None) -> Self:
        """With one `form`, or else with all that suit the sales. Any `leanings` weigh them in place of their fit."""
        names = _suitable(past, form)
        fits: dict[str, FormFit] = {}
        with Progress("Fitting", len(names), "form") as bar:
            for name in names:
                fits[name] = fits[names[0]].in_form(FORMS[name]) if fits else FormFit.first(past, FORMS[name])
                bar.update()
        fits = {name: fit for name, fit in fits.items() if not any(map(fit.is_hopeless_against, fits.values()))}
        candidates = [candidate for name, fit in fits.items() for candidate in _candidates(name, fit)]
        weights = _weights(candidates, fits, leanings)
        order = np.argsort(-weights, kind="stable")[:MOST_CANDIDATES]
        kept = order[weights[order].cumsum() - weights[order] < 1 - NEGLIGIBLE]
        return cls(past, fits, tuple(candidates[index] for index in kept), weights[kept] / weights[kept].sum())

    @property
    def forms(self) -> dict[str, float]:
        """The weight of each form that has any."""
        return self.form_weights(self.weights)

    def form_weights(self, weights: Floats) -> dict[str, float]:
        names = np.array([candidate.form for candidate in self.candidates])
        return {name: float(weights[names == name].sum()) for name in self.fits if name in names}

    @property
    def likeliest(self) -> FormFit:
        """The fit of the likeliest candidate's form."""
        return self.fits[self.candidates[0].form]

    @property
    def linearised(self) -> Linearised:
        """The likeliest form as a regression."""
        return self.likeliest.linearised

    def belief_in(self, term: str) -> float:
        """The probability that a doubted term is needed."""
        return float(self.weights @ [term in each.prior.places and term not in each.zeroed for each in self.candidates])

    def means(self) -> dict[str, Coefficients]:
        """Each form's posterior mean."""
        return self.averaged([candidate.posterior.mean for candidate in self.candidates], self.weights)

    def averaged(self, models: Sequence[Coefficients], weights: Floats) -> dict[str, Coefficients]:
        """One model a form, from one a candidate."""
        stack, means = np.array([candidate.form for candidate in self.candidates]), {}
        for name in self.forms:
            members = np.flatnonzero(stack == name)
            shares = weights[None, members] / weights[members].sum()
            means[name] = Coefficients.stacked([models[index] for index in members.tolist()]).mixed(shares)
        return means

    def draws(self, count: int, rng: np.random.Generator) -> dict[str, Coefficients]:
        """Equally likely models, by form."""
        return self.by_shape(
            [
                each.posterior.draw(size, rng)
                for each, size in zip(self.candidates, shared_out(self.weights, count), strict=True)
            ]
        )

    def by_shape(self, stacks: Sequence[Coefficients]) -> dict[str, Coefficients]:
        """One stack a form, from one a candidate."""
        pairs = [
            (candidate.form, stack) for candidate, stack in zip(self.candidates, stacks, strict=True) if len(stack)
        ]
        return {name: Coefficients.stacked([stack for form, stack in pairs if form == name]) for name in dict(pairs)}


def shared_out(weights: Floats, count: int) -> list[int]:
    """Even numbers in proportion to the weights, which add up to `count`."""
    return (2 * np.diff(np.rint(weights.cumsum() * count / 2), prepend=0)).astype(int).tolist()


def _suitable(past: Past, wanted: str | None) -> list[str]:
    items = len(past.items.shares)
    names = [name for name, each in FORMS.items() if items >= each.least_items and each.signed >= past.items.signed]
    if wanted is None:
        return names
    require_choice("model", wanted, FORMS)
    if wanted not in names:
        cause = "units that are often negative" if past.items.signed else "a single item"
        raise InputError(f"--model {wanted} cannot describe {cause}. Use --model {names[0]}, or leave it out.")
    return [wanted]


def _candidates(name: str, fit: FormFit) -> Iterator[Candidate]:
    doubted = [term.name for term in fit.prior.terms if term.spike]
    for strength in CROSS_STRENGTHS if fit.prior.items > 1 else (1.0,):
        prior = fit.prior.rescaled({CROSS: strength})
        full = fit.posterior if strength == 1 else Gaussian.of(fit.information, prior)
        for count in range(len(doubted) + 1):
            for zeroed in combinations(doubted, count):
                yield Candidate(name, prior, zeroed, full)


def _weights(candidates: Sequence[Candidate], fits: dict[str, FormFit], leanings: Mapping[str, float] | None) -> Floats:
    """Within a form by the evidence, and between forms by the tempered evidence."""
    forms = np.array([candidate.form for candidate in candidates])
    evidence = np.array([-candidate.deviance / 2 for candidate in candidates])
    weights, totals = np.empty(len(candidates)), {}
    for name, fit in fits.items():
        total = np.logaddexp.reduce(evidence[forms == name])
        weights[forms == name] = np.exp(evidence[forms == name] - total)
        totals[name] = np.log(leanings[name]) if leanings else -fit.tempered(-2 * total) / 2
    weights *= np.exp(np.array([totals[name] for name in forms]) - max(totals.values()))
    return weights / weights.sum()
