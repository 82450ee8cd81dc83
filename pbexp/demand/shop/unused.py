"""Whether a column that the fit did not use would change its answer: omitted-variable bias, by Hausman's test (24)."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from pbexp.demand.shop.assumptions import ASSUMED
from pbexp.demand.shop.averaging import ModelAverage
from pbexp.demand.shop.conditions import Covariate, controls
from pbexp.demand.shop.disagreement import Elasticities
from pbexp.demand.shop.linearised import Linearised
from pbexp.demand.shop.terms import Coefficients
from pbexp.findings import Finding
from pbexp.panel.cubes import laid_out
from pbexp.panel.standing import Standing
from pbexp.sales.causes import as_columns, explained, option_for, possible_causes

MOST_TRIED = 4  # columns, those that go most with the price: each costs as much as a control


def about_unused_columns(model: ModelAverage) -> Iterator[Finding]:
    """One finding, for the column that changes the mean elasticity most, if that is materially and beyond chance."""
    fit, candidate, panel = model.likeliest, model.candidates[0], model.evidence.panel
    if not panel.sales.unused or not (covariates := _suspects(model)):
        return
    conditions = replace(model.evidence.conditions, covariates=(*model.evidence.conditions.covariates, *covariates))
    design = replace(fit.design, evidence=replace(model.evidence, conditions=conditions, trusted=conditions))
    prior = design.prior.rescaled(fit.scales)

    def widened(models: Coefficients) -> Coefficients:
        return prior.packed({**dict.fromkeys(prior.places, 0.0), **fit.prior.named(models)}, len(models))

    with_all = candidate.given(Linearised.of(design, widened(fit.best), fit.noise).information(), prior)
    terms = {covariate.title: covariate.terms[0].name for covariate in covariates}
    with_none = with_all.without(prior.indices(terms.values()), prior)
    stores = np.ones(len(panel.sales.stores), dtype=bool)
    elasticities = Elasticities.of(model, stores, Standing.of(panel, stores).current)
    loadings, shifts = widened(elasticities.of_the_mean), {}
    for name, term in terms.items():
        with_it = with_all.without(prior.indices([other for other in terms.values() if other != term]), prior)
        shift = with_it.mean.plus(with_none.mean, -1).dot(loadings).item()
        wider, narrower = (each.covariance_with(loadings).dot(loadings).item() for each in (with_it, with_none))
        if shift**2 > ASSUMED.hausman_allowance**2 * (wider - narrower):
            shifts[name] = shift
    name = max(shifts, key=lambda name: abs(shifts[name]), default="")
    if shifts and abs(shifts[name]) > ASSUMED.material_shift * max(abs(elasticities.mean), 1):
        before, after = elasticities.mean, elasticities.mean + shifts[name]
        effect = f"would change the answer: it moves the mean elasticity from {before:.1f} to about {after:.1f}"
        figures = {"column": name, "effect": effect, "without": before, "with": after}
        yield Finding("unused_column", figures=figures, remedy=option_for(panel.sales, name))


def _suspects(model: ModelAverage) -> list[Covariate]:
    """As controls with one effect for all items. Only a column that goes with the price can bias its effect."""
    panel, sales = model.evidence.panel, model.evidence.panel.sales
    causes = possible_causes(sales)
    likeness = {name: explained(sales, np.log(sales.price), as_columns(each)) for name, each in causes.items()}
    likeliest = sorted(causes, key=lambda name: -likeness[name])[:MOST_TRIED]
    chosen = {name: causes[name] for name in likeliest if likeness[name] > ASSUMED.least_confounding}
    values = {name: laid_out(sales, each.values) for name, each in chosen.items()}
    found = controls(replace(panel, sheet=replace(panel.sheet, sales=replace(sales, controls=chosen))), values)
    return [replace(each, terms=each.terms[:1]) for each in found]
