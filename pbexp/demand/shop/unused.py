"""Whether a column that the fit did not use would change its answer: omitted-variable bias, by Hausman's test (24)."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from pbexp.common.arrays import Floats
from pbexp.demand.shop.assumptions import ASSUMED
from pbexp.demand.shop.averaging import ModelAverage
from pbexp.demand.shop.conditions import Covariate, controls
from pbexp.demand.shop.disagreement import Elasticities
from pbexp.demand.shop.linearised import Linearised
from pbexp.demand.shop.terms import Coefficients
from pbexp.findings import Finding
from pbexp.panel.cubes import laid_out
from pbexp.panel.standing import Standing
from pbexp.sales.sales import Control, Sales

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
        asked = [each for each, control in panel.sales.controls.items() if control.asked]
        figures = {"column": name, "without": elasticities.mean, "with": elasticities.mean + shifts[name]}
        yield Finding("unused_column", figures=figures, remedy={"control": [*asked, name] if asked else name})


def _suspects(model: ModelAverage) -> list[Covariate]:
    """As controls with one effect for all items. Only a column that goes with the price can bias its effect."""
    panel, sales = model.evidence.panel, model.evidence.panel.sales
    causes = {name: each for name, each in sales.unused.items() if not _is_derived(sales, each)}
    likeness = {name: _explained(sales, np.log(sales.price), _columns(each)) for name, each in causes.items()}
    likeliest = sorted(causes, key=lambda name: -likeness[name])[:MOST_TRIED]
    chosen = {name: causes[name] for name in likeliest if likeness[name] > ASSUMED.least_confounding}
    values = {name: laid_out(sales, each.values) for name, each in chosen.items()}
    found = controls(replace(panel, sheet=replace(panel.sheet, sales=replace(sales, controls=chosen))), values)
    return [replace(each, terms=each.terms[:1]) for each in found]


def _is_derived(sales: Sales, column: Control) -> bool:
    """Whether an amount mostly follows from its row's own figures, as takings, margins and counts of orders do.

    Allowing for an outcome of the price would hide the price's effect.
    """
    values = column.values
    if column.levels is not None or len(np.unique(values[~np.isnan(values)])) <= 2:
        return False
    price, units = sales.price, sales.units
    cost = np.zeros(len(price)) if sales.cost is None else np.nan_to_num(sales.cost)
    figures = [price, np.log(price), units, np.log1p(units.clip(0)), price * units, cost, cost / price, cost * units]
    return _explained(sales, values, np.column_stack(figures)) > ASSUMED.derived


def _columns(column: Control) -> Floats:
    if column.levels is None:
        return np.nan_to_num(column.values, nan=float(np.nanmean(column.values)))[:, None]
    return 1.0 * (column.values[:, None] == np.arange(len(column.levels)))


def _explained(sales: Sales, values: Floats, columns: Floats) -> float:
    """The adjusted R² of each item's values on these columns, within stores, averaged over the items that vary."""
    table, known = np.column_stack([columns, values]), ~np.isnan(values)
    shares = []
    for item in range(len(sales.items)):
        rows = np.flatnonzero((sales.item == item) & known)
        _, store, counts = np.unique(sales.store[rows], return_inverse=True, return_counts=True)
        means = np.column_stack([np.bincount(store, column, len(counts)) / counts for column in table[rows].T])
        causes, effect = np.split(table[rows] - means[store], [-1], axis=1)
        spare = len(rows) - len(counts) - np.count_nonzero(causes.any(axis=0))
        if spare > 0 and (total := (effect**2).sum()) > 1e-12 * (values[rows] ** 2).sum():
            left = ((effect - causes @ np.linalg.lstsq(causes, effect, rcond=1e-10)[0]) ** 2).sum()
            shares.append(1 - (left / spare) / (total / (len(rows) - len(counts))))
    return float(np.mean(shares)) if shares else 0.0
