"""Fit one functional form: Gauss-Newton steps to the posterior mode (11), learning the noise and the prior scales."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Self

import numpy as np

from pbexp.common.arrays import Bools, Floats
from pbexp.demand.shop import stores
from pbexp.demand.shop.assumptions import ASSUMED
from pbexp.demand.shop.design import Design
from pbexp.demand.shop.evidence.base import Evidence
from pbexp.demand.shop.forms.interface import Form
from pbexp.demand.shop.gaussian import Gaussian, Information
from pbexp.demand.shop.linearised import Linearised
from pbexp.demand.shop.noise import Noise
from pbexp.demand.shop.residuals import learnt_noise
from pbexp.demand.shop.terms import Coefficients, Prior

LEAST_STEPS, MOST_STEPS = 3, 20
SCALE_ROUNDS = 8
STEADY = 0.1  # a change in the log of the noise's variance
SETTLED = 0.03  # a step's squared length in standard errors, for each degree of freedom


@dataclass(frozen=True, eq=False)
class FormFit:
    """The likeliest model of one form after so many `steps`.

    `scales` multiply the prior's first guesses, and `freedom` is what the fit spends on each item. The noise has
    `inflation` times the variance that the first form found.
    """

    design: Design
    best: Coefficients
    expected: Floats
    noise: Noise
    freedom: Floats
    sensitivity_errors: Floats
    scales: Mapping[str, Floats | float] = field(default_factory=dict)
    inflation: float = 1.0
    steps: int = 0
    converged: bool = False

    @classmethod
    def first(cls, evidence: Evidence, form: Form) -> Self:
        """The fit that also learns the noise and the stores' sensitivities, for all forms."""
        _, count, items = evidence.observed.units.shape
        design = Design(evidence, form, stores.first_sizes(evidence.observed), np.ones(count))
        guesses = design.prior.named(design.prior.averaged_over_spikes().mean)
        start = design.prior.packed({**guesses, "elasticity": -1.0})
        expected, freedom = design.fitted(start), np.ones(items)
        noise = learnt_noise(evidence.observed, evidence.trusted.price, expected, freedom, None)
        return cls(design, start, expected, noise, freedom, np.zeros(count))._settled(None)

    def in_form(self, form: Form) -> Self:
        """The fit of another form. It keeps the noise but for its size, so that their likelihoods can be compared."""
        design = replace(self.design, form=form)
        own_terms = {term.name for term in form.terms(design.evidence.items)}
        known = {name: value for name, value in self.design.prior.named(self.best).items() if name not in own_terms}
        start = design.prior.packed({**design.prior.named(design.prior.mean), **known})
        return replace(self, design=design, best=start, expected=design.fitted(start))._settled(self)

    def refitted(self, periods: Bools) -> Self:
        """To these periods alone, with store levels, sensitivities, noise and prior scales of their own.

        This fit is only the start, and near enough for two steps. The first costs nothing, as its Jacobian is known.
        """
        design = replace(self.design, evidence=self.design.evidence.during(periods))
        expected, price = self.expected[periods], design.evidence.trusted.price
        noise = learnt_noise(design.evidence.observed, price, expected, self.freedom, self.noise.model)
        first_step = Gaussian.of(self.linearised.information(periods), self.working_prior)
        fit = replace(self, design=design, expected=expected, noise=noise)._stepped(first_step.mean)
        return fit._with_scales_from(first_step)._with_noise_learnt()._with_noise_resized()

    @cached_property
    def prior(self) -> Prior:
        return self.design.prior.rescaled(self.scales)

    @cached_property
    def working_prior(self) -> Prior:
        """The one whose mode the steps seek.

        The candidates are all found by linearising around that mode, so it should lie among them. Where the data say
        little, the plain prior would put it far from those that leave a term out, and they would come out wrong.
        """
        return self.prior.averaged_over_spikes()

    @cached_property
    def linearised(self) -> Linearised:
        return Linearised.of(self.design, self.best, self.noise)

    @cached_property
    def information(self) -> Information:
        return self.linearised.information()

    @cached_property
    def posterior(self) -> Gaussian:
        """The Laplace approximation (12). Its mean is where the next step would lead."""
        return Gaussian.of(self.information, self.working_prior)

    def tempered(self, deviance: float) -> float:
        """A deviance as it counts between forms (16). None of them is true, so with many data it counts for less."""
        count = self.noise.count
        temperature = math.sqrt(max(count / ASSUMED.plain_evidence, 1))
        return (deviance + count * math.log(self.inflation)) / temperature

    def is_hopeless_against(self, other: Self) -> bool:
        return self.tempered(self.posterior.deviance) > other.tempered(other.posterior.deviance) + ASSUMED.hopeless

    def _settled(self, rival: Self | None) -> Self:
        """Step until a further step promises little. Without a rival, the noise is learnt on the way."""
        fit, converged = self, False
        for step in range(1, MOST_STEPS):
            moved = fit._stepped(fit.posterior.mean)
            stuck = moved is fit
            moved = moved._with_scales_from(fit.posterior)
            earlier, fit = fit, (moved if rival else moved._with_noise_learnt())._with_noise_resized()
            if rival is None and step < LEAST_STEPS:
                continue
            steady = abs(math.log(fit.noise.model.variances.sum() / earlier.noise.model.variances.sum())) < STEADY
            converged = steady and (stuck or fit.posterior.progress < SETTLED * fit.freedom.sum())
            is_near = step > 1 and fit.posterior.progress < ASSUMED.hopeless**2
            if converged or (rival and is_near and fit.is_hopeless_against(rival)):
                break
        vars(fit).update(steps=step, converged=bool(converged))  # `replace` would lose the cached posterior
        return fit

    def _stepped(self, goal: Coefficients) -> Self:
        """As far towards the goal as lowers (11), halving the step until it does."""
        allowed = (1 + 1e-9) * (self.noise.misfit(self.expected) + self.working_prior.penalty(self.best))
        for share in 0.5 ** np.arange(8):
            best, design = self.best.plus(goal.plus(self.best, -1), share), self.design
            with np.errstate(over="ignore", invalid="ignore"):
                expected = self._expected_by_evidence(best)
                if len(design.sensitivities) > 1:
                    corrections = stores.level_corrections(expected, self.noise)
                    design = replace(design, store_sizes=design.store_sizes * corrections)
                    expected = expected * corrections
                if self.noise.misfit(expected) + self.working_prior.penalty(best) <= allowed:
                    expected = expected if design.evidence.kind == "history" else design.fitted(best)
                    return replace(self, design=design, best=best, expected=expected)
        return self

    def _expected_by_evidence(self, model: Coefficients) -> Floats:
        """The units to expect if a step to this model changed them only as it does at the prices that are trusted."""
        design, evidence = self.design, self.design.evidence
        if evidence.kind == "history":
            return design.fitted(model)
        old, new = (design.units(each, evidence.trusted, evidence.components)[0] for each in (self.best, model))
        return self.expected + new - old if design.form.signed else self.expected * new / old.clip(1e-300)

    def _with_scales_from(self, posterior: Gaussian) -> Self:
        """Empirical Bayes by MacKay's update (14): the size of a term, over how much of it the data determine."""
        prior, variances = self.prior, posterior.variances
        determined = Coefficients(
            (1 - variances.shared / prior.sd.shared**2).clip(0), (1 - variances.own / prior.sd.own**2).clip(0)
        )
        counts, means = prior.named(determined), prior.named(posterior.mean)
        scales = {}
        for term in self.design.prior.terms:
            if term.learnt:
                squares, count = ((means[term.name][0] - term.mean) / term.sd) ** 2, counts[term.name][0]
                learn = _common_scale if term.learnt == "together" else _scale_of_each
                scales[term.name] = np.minimum(learn(squares, count), ASSUMED.largest_scale)
        freedom = determined.own[0].sum(axis=1) + determined.shared.sum() / prior.items
        return replace(self, scales=scales, freedom=freedom)

    def _with_noise_learnt(self) -> Self:
        design, expected, errors = self.design, self.expected, self.sensitivity_errors
        evidence = design.evidence
        noise = learnt_noise(evidence.observed, evidence.trusted.price, expected, self.freedom, self.noise.model)
        if len(errors) > 1 and evidence.kind == "history":
            found, errors = stores.sensitivities(design, self.best, expected, noise)
            design = replace(design, sensitivities=found)
            expected = design.fitted(self.best)
        return replace(self, design=design, expected=expected, noise=noise, sensitivity_errors=errors, inflation=1.0)

    def _with_noise_resized(self) -> Self:
        """So that the misfit equals the degrees of freedom that are left."""
        spare = max(self.noise.count - self.freedom.sum(), 0.2 * self.noise.count)
        factor = max(
            (self.noise.misfit(self.expected) + 1) / (spare + 1),
            ASSUMED.least_variance / self.noise.model.variances.min(),
        )
        return replace(self, noise=self.noise.scaled(factor), inflation=self.inflation * factor)


def _common_scale(squares: Floats, counts: Floats) -> Floats:
    """From each coefficient's squared standard score, and the share of it that the data determine (14)."""
    return np.sqrt((ASSUMED.scale_conviction + squares.sum()) / (ASSUMED.scale_conviction + counts.sum()))


def _scale_of_each(squares: Floats, counts: Floats) -> Floats:
    """The same under Student's t: a coefficient far beyond the others gets a wide prior, and does not widen theirs."""
    freedom, common = ASSUMED.tail_freedom, np.ones(())
    for _ in range(SCALE_ROUNDS):
        variances = (freedom * common**2 + squares) / (freedom + counts)
        common = _common_scale(squares * common**2 / variances, counts)
    return np.sqrt(variances)
