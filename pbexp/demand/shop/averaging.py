"""Bayesian model averaging (16): every functional form, each in several candidate models."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations
from math import prod
from typing import Self

import numpy as np

from pbexp.common.arrays import Floats
from pbexp.common.checks import require_choice
from pbexp.common.dialect import option
from pbexp.common.errors import InputError
from pbexp.common.progress import Progress
from pbexp.demand.shop.assumptions import ASSUMED
from pbexp.demand.shop.evidence.base import Evidence
from pbexp.demand.shop.fitting import FormFit
from pbexp.demand.shop.forms import FORMS
from pbexp.demand.shop.forms.interface import CROSS
from pbexp.demand.shop.gaussian import Gaussian, Information
from pbexp.demand.shop.terms import Coefficients, Prior


@dataclass(frozen=True, eq=False)
class Candidate:
    """One form at one scale of its cross effects, with some terms `zeroed`. `full` is the posterior with them all.

    Its `deviance` is −2 × the log of its marginal likelihood times its prior probability.
    """

    form: str
    cross_scale: float
    prior: Prior
    zeroed: tuple[str, ...]
    full: Gaussian
    deviance: float

    @cached_property
    def posterior(self) -> Gaussian:
        return self.full.without(self.prior.indices(self.zeroed), self.prior)

    def given(self, information: Information, prior: Prior) -> Gaussian:
        """Its posterior from other data, under its form's `prior` for those."""
        prior = prior.rescaled({CROSS: self.cross_scale})
        return Gaussian.of(information, prior).without(prior.indices(self.zeroed), prior)


@dataclass(frozen=True, eq=False)
class ModelAverage:
    """The posterior of demand: a mixture of `candidates`, the likeliest first.

    `history` is the model by history alone, where the evidence is of another kind.
    """

    evidence: Evidence
    fits: dict[str, FormFit]
    candidates: tuple[Candidate, ...]
    weights: Floats
    history: "ModelAverage | None"

    @classmethod
    def of(cls, evidence: Evidence, form: str | None = None, history: Self | None = None) -> Self:
        """With one `form`, or else with all that suit the sales."""
        first, *others = _suitable(evidence, form)
        with Progress("Fitting", 1 + len(others), "form") as bar:
            fits = {first: FormFit.first(evidence, FORMS[first])}
            bar.update()
            for name in others:
                fits[name] = fits[first].in_form(FORMS[name])
                bar.update()
        fits = {name: fit for name, fit in fits.items() if not any(map(fit.is_hopeless_against, fits.values()))}
        candidates = [candidate for name, fit in fits.items() for candidate in _candidates(name, fit)]
        weights = _weights(candidates, fits, evidence, history.forms if history else {})
        order = np.argsort(-weights, kind="stable")
        weight_ahead = weights[order].cumsum() - weights[order]
        kept = order[weight_ahead < 1 - ASSUMED.dropped_weight]
        likely = tuple(candidates[index] for index in kept)
        return cls(evidence, fits, likely, weights[kept] / weights[kept].sum(), history)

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

    def inclusion(self, term: str) -> float:
        """The posterior probability that a term is not zero."""
        return float(self.weights @ [term in each.prior.places and term not in each.zeroed for each in self.candidates])

    def means(self) -> dict[str, Coefficients]:
        """Each form's posterior mean."""
        return self.averaged([candidate.posterior.mean for candidate in self.candidates], self.weights)

    def averaged(self, models: Sequence[Coefficients], weights: Floats) -> dict[str, Coefficients]:
        """One model a form, from one a candidate."""
        forms, means = np.array([candidate.form for candidate in self.candidates]), {}
        for name in self.forms:
            members = np.flatnonzero(forms == name)
            shares = weights[None, members] / weights[members].sum()
            means[name] = Coefficients.stacked([models[index] for index in members.tolist()]).mixed(shares)
        return means

    def draws(self, count: int, rng: np.random.Generator) -> dict[str, Coefficients]:
        """Equally likely models, by form."""
        sizes, ranks = shared_out(self.weights, count), self.evidence.items.ranks
        return self.by_form(
            [each.posterior.draw(size, rng, ranks) for each, size in zip(self.candidates, sizes, strict=True)]
        )

    def by_form(self, stacks: Sequence[Coefficients]) -> dict[str, Coefficients]:
        """One stack a form, from one a candidate."""
        pairs = [(each.form, stack) for each, stack in zip(self.candidates, stacks, strict=True) if len(stack)]
        return {name: Coefficients.stacked([stack for form, stack in pairs if form == name]) for name in dict(pairs)}


def shared_out(weights: Floats, count: int) -> list[int]:
    """Even numbers in proportion to the weights, which add up to `count`."""
    return (2 * np.diff(np.rint(weights.cumsum() * count / 2), prepend=0)).astype(int).tolist()


def _suitable(evidence: Evidence, wanted: str | None) -> list[str]:
    items, signed = len(evidence.items.shares), evidence.items.signed
    names = [name for name, form in FORMS.items() if items >= form.least_items and (form.signed or not signed)]
    if wanted is None:
        # Without any change of price only the prior speaks, and that of a straight line reaches zero sales too easily.
        return names if evidence.panel.varying.any() or signed else [name for name in names if not FORMS[name].signed]
    require_choice("model", wanted, FORMS)
    if wanted not in names:
        cause = "units that are often negative" if signed else "a single item"
        raise InputError(
            f"{option('model', wanted)} cannot describe {cause}. Use {option('model', names[0])}, or leave it out."
        )
    return [wanted]


def _candidates(name: str, fit: FormFit) -> Iterator[Candidate]:
    spikes = {term.name: term.spike for term in fit.prior.terms if term.spike}
    choices = [zeroed for count in range(len(spikes) + 1) for zeroed in combinations(spikes, count)]
    places = [fit.prior.indices(zeroed) for zeroed in choices]
    chances = [prod(spike if term in zeroed else 1 - spike for term, spike in spikes.items()) for zeroed in choices]
    for scale in ASSUMED.cross_scales if fit.prior.items > 1 else (1.0,):
        prior = fit.prior.rescaled({CROSS: scale})
        full = Gaussian.of(fit.information, prior)
        deviances = full.deviances_without(places, prior) - 2 * np.log(chances)
        for zeroed, deviance in zip(choices, deviances.tolist(), strict=True):
            yield Candidate(name, scale, prior, zeroed, full, deviance)


def _weights(
    candidates: Sequence[Candidate], fits: Mapping[str, FormFit], evidence: Evidence, by_history: Mapping[str, float]
) -> Floats:
    """Within a form by the marginal likelihood, and between forms by the tempered one (16).

    An instrument or a trial moves prices too little to show the form of demand, so that is still asked of history.
    """
    forms = np.array([candidate.form for candidate in candidates])
    log_likelihoods = np.array([-candidate.deviance / 2 for candidate in candidates])
    log_weights = np.empty(len(candidates))
    for name, fit in fits.items():
        total = np.logaddexp.reduce(log_likelihoods[forms == name])
        if evidence.kind == "history":
            of_form = -fit.tempered(-2 * total) / 2
        else:
            of_form = np.log(by_history.get(name, 0) + ASSUMED.open_mind)
        log_weights[forms == name] = log_likelihoods[forms == name] - total + of_form
    return np.exp(log_weights - np.logaddexp.reduce(log_weights))
