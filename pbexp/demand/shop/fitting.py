"""Fit one form by Gauss-Newton steps, learning the spreads of its priors on the way."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Self

import numpy as np

from pbexp.common.arrays import Floats
from pbexp.demand.shop import stores
from pbexp.demand.shop.design import Design, Past
from pbexp.demand.shop.forms.interface import Form
from pbexp.demand.shop.gaussian import Gaussian, Information
from pbexp.demand.shop.linearised import Linearised
from pbexp.demand.shop.noise import Noise
from pbexp.demand.shop.residuals import LEAST, learnt_noise
from pbexp.demand.shop.terms import Coefficients, Prior

LEAST_STEPS, MOST_STEPS = 3, 20
PLAIN_EVIDENCE = 250  # observations, up to which the evidence between forms counts in full
HOPELESS = 40  # in tempered deviance
STEADY = 0.1  # a change in the log of the noise's variance
SETTLED = 0.03  # a step's squared length in standard errors, for each degree of freedom
CONVICTION = 0.5  # how many well-measured coefficients the first guess at a spread is worth


@dataclass(frozen=True, eq=False)
class FormFit:
    """The likeliest model of one form so far.

    `factors` rescale the spreads of the first guess, and `freedom` is what the fit spends on each item. The noise
    has `inflation` times the variance that the first form found.
    """

    design: Design
    best: Coefficients
    expected: Floats
    noise: Noise
    freedom: Floats
    sensitivity_errors: Floats
    factors: Mapping[str, float] = field(default_factory=dict)
    inflation: float = 1.0

    @classmethod
    def first(cls, past: Past, form: Form) -> Self:
        """The fit that also learns the noise and the stores' sensitivities, for all forms."""
        _, count, items = past.panel.units.shape
        design = Design(past, form, stores.first_sizes(past.panel), np.ones(count))
        start = design.prior.packed({**design.prior.named(design.prior.mean), "elasticity": -1.0})
        expected, freedom = _expected(design, start), np.ones(items)
        noise = learnt_noise(past.panel, past.evidence.price, expected, freedom, None)
        return cls(design, start, expected, noise, freedom, np.zeros(count))._settled(None)

    def in_form(self, form: Form) -> Self:
        """The fit of another form. It keeps the noise but for its size, so that the evidence can be compared."""
        design = replace(self.design, form=form)
        own_terms = {term.name for term in form.terms(design.past.items)}
        known = {name: value for name, value in self.design.prior.named(self.best).items() if name not in own_terms}
        start = design.prior.packed({**design.prior.named(design.prior.mean), **known})
        return replace(self, design=design, best=start, expected=_expected(design, start))._settled(self)

    @cached_property
    def prior(self) -> Prior:
        return self.design.prior.rescaled(self.factors)

    @cached_property
    def linearised(self) -> Linearised:
        return Linearised.of(self.design, self.best, self.noise)

    @cached_property
    def information(self) -> Information:
        return self.linearised.information()

    @cached_property
    def posterior(self) -> Gaussian:
        return Gaussian.of(self.information, self.prior)

    def tempered(self, deviance: float) -> float:
        """A deviance as it counts between forms. None of them is true, so with many data it counts for less."""
        count = self.noise.count
        return (deviance + count * math.log(self.inflation)) / math.sqrt(max(count / PLAIN_EVIDENCE, 1))

    def is_hopeless_against(self, other: Self) -> bool:
        return self.tempered(self.posterior.deviance) > other.tempered(other.posterior.deviance) + HOPELESS

    def _settled(self, rival: Self | None) -> Self:
        """Step until a further step promises little. Without a rival, the noise is learnt on the way."""
        fit = self
        for step in range(1, MOST_STEPS):
            moved = fit._stepped(fit.posterior.mean)
            stuck = moved is fit
            moved = moved._with_scales_from(fit.posterior)
            earlier, fit = fit, (moved if rival else moved._with_noise_learnt())._with_noise_resized()
            steady = abs(math.log(fit.noise.variances.sum() / earlier.noise.variances.sum())) < STEADY
            if rival is None and step < LEAST_STEPS:
                continue
            if steady and (stuck or fit.posterior.progress < SETTLED * fit.freedom.sum()):
                break
            if rival and step > 1 and fit.posterior.progress < HOPELESS**2 and fit.is_hopeless_against(rival):
                break
        return fit

    def _stepped(self, goal: Coefficients) -> Self:
        """As far towards the goal as helps."""
        past, prior = self.design.past, self.prior
        allowed = (1 + 1e-9) * (self.noise.misfits(self.expected).sum() + prior.penalty(self.best))
        for share in 0.5 ** np.arange(8):
            best, design = self.best.plus(goal.plus(self.best, -1), share), self.design
            with np.errstate(over="ignore", invalid="ignore"):
                expected = self._expected_by_evidence(best)
                if len(design.sensitivities) > 1:
                    corrections = stores.level_corrections(expected, self.noise)
                    design, expected = (
                        replace(design, store_sizes=design.store_sizes * corrections),
                        expected * corrections,
                    )
                if self.noise.misfits(expected).sum() + prior.penalty(best) <= allowed:
                    expected = expected if past.evidence is past.conditions else _expected(design, best)
                    return replace(self, design=design, best=best, expected=expected)
        return self

    def _expected_by_evidence(self, model: Coefficients) -> Floats:
        """The units to expect if a step to this model changed them only as it does at the prices that are trusted."""
        design, past = self.design, self.design.past
        if past.evidence is past.conditions:
            return _expected(design, model)
        old, new = (design.units(each, past.evidence, past.components)[0] for each in (self.best, model))
        return self.expected + new - old if design.form.signed else self.expected * new / old.clip(1e-300)

    def _with_scales_from(self, posterior: Gaussian) -> Self:
        """MacKay's update: a spread is the size of its coefficients, over how many of them the data determine."""
        prior, first_guess, variances = self.prior, self.design.prior, posterior.variances
        determined = Coefficients(
            (1 - variances.shared / prior.sd.shared**2).clip(0), (1 - variances.own / prior.sd.own**2).clip(0)
        )
        counts, means = prior.named(determined), prior.named(posterior.mean)
        factors = {}
        for term in first_guess.terms:
            if term.learnt:
                squares = (((means[term.name] - term.mean) / term.sd) ** 2).sum()
                factors[term.name] = float(np.sqrt((CONVICTION + squares) / (CONVICTION + counts[term.name].sum())))
        freedom = determined.own[0].sum(axis=1) + determined.shared.sum() / prior.items
        return replace(self, factors=factors, freedom=freedom)

    def _with_noise_learnt(self) -> Self:
        design, expected, errors = self.design, self.expected, self.sensitivity_errors
        noise = learnt_noise(design.past.panel, design.past.evidence.price, expected, self.freedom, self.noise)
        if len(errors) > 1 and design.past.evidence is design.past.conditions:
            found, errors = stores.sensitivities(design, self.best, expected, noise)
            design = replace(design, sensitivities=found)
            expected = _expected(design, self.best)
        return replace(self, design=design, expected=expected, noise=noise, sensitivity_errors=errors, inflation=1.0)

    def _with_noise_resized(self) -> Self:
        spare = max(self.noise.count - self.freedom.sum(), 0.2 * self.noise.count)
        factor = max((self.noise.misfits(self.expected).sum() + 1) / (spare + 1), LEAST / self.noise.variances.min())
        return replace(self, noise=self.noise.scaled(factor), inflation=self.inflation * factor)


def _expected(design: Design, coefficients: Coefficients) -> Floats:
    return design.units(coefficients, design.past.conditions, design.past.components)[0]
