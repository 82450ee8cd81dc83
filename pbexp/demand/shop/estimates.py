"""What a fit estimated, for a statistician to read."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from pbexp.common.arrays import Floats
from pbexp.demand.shop.averaging import ModelAverage
from pbexp.demand.shop.forecast import Z_90
from pbexp.demand.shop.terms import Term

MOST_SHOWN = 8  # coefficients of one term; longer ones, such as the drift, are summed up by their prior scale


class Coefficient(NamedTuple):
    """A posterior mean and its 90% interval, given that the term is not zero; `inclusion` is the chance of that."""

    name: str
    mean: float
    lower: float
    upper: float
    inclusion: float


class FormEstimate(NamedTuple):
    weight: float
    steps: int
    converged: bool


@dataclass(frozen=True, eq=False)
class Estimates:
    """`coefficients` are those that all items share under the `likeliest` form, and `prior_sds` the learnt ones (14).

    The rest are the parameters of the noise (7, 8), with a `noise_powers` entry for each item.
    """

    forms: Mapping[str, FormEstimate]
    likeliest: str
    coefficients: tuple[Coefficient, ...]
    prior_sds: Mapping[str, float]
    observations: int
    effective_parameters: float
    noise_powers: Floats
    autocorrelation: float
    equicorrelation: float
    design_effect: float

    @classmethod
    def of(cls, model: ModelAverage) -> Self:
        fit, noise, weights = model.likeliest, model.likeliest.noise.model, model.forms
        shown = [term for term in fit.prior.terms if not (term.own or term.learnt) and term.size <= MOST_SHOWN]
        return cls(
            forms={
                name: FormEstimate(weights.get(name, 0.0), it.steps, it.converged) for name, it in model.fits.items()
            },
            likeliest=model.candidates[0].form,
            coefficients=tuple(each for term in shown for each in _coefficients(model, term)),
            prior_sds={term.name: float(np.mean(term.sd)) for term in fit.prior.terms if term.learnt},
            observations=int(model.evidence.observed.seen.sum()),
            effective_parameters=float(fit.freedom.sum()),
            noise_powers=noise.powers,
            autocorrelation=noise.autocorrelation,
            equicorrelation=noise.equicorrelation,
            design_effect=noise.design_effect,
        )

    @property
    def converged(self) -> bool:
        return all(each.converged for each in self.forms.values() if each.weight)


def _coefficients(model: ModelAverage, term: Term) -> Iterator[Coefficient]:
    candidate = model.candidates[0]
    means, variances = (
        candidate.prior.named(each)[term.name][0] for each in (candidate.full.mean, candidate.full.variances)
    )
    for place, (mean, margin) in enumerate(zip(means.tolist(), (Z_90 * np.sqrt(variances)).tolist(), strict=True)):
        name = f"{term.name} {place + 1}" if term.size > 1 else term.name
        yield Coefficient(name, mean, mean - margin, mean + margin, model.inclusion(term.name) if term.spike else 1.0)
