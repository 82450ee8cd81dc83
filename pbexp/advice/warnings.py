"""What a user should know before acting on an answer."""

from collections.abc import Iterator

import numpy as np

from pbexp.advice.slips import about_slips
from pbexp.bounds.problem import Problem
from pbexp.common.arrays import Floats, picked
from pbexp.demand.linear.fit import Fit
from pbexp.findings import Finding

ENTANGLED = 50  # the variance inflation of a slope from which its price is said to move with others
FAMILIAR = 0.99  # the share of past periods that a set of prices should resemble
PERIODS_PER_PRICE = 5  # with fewer, slopes are mostly noise


def about_data(problem: Problem) -> Iterator[Finding]:
    fit, history, items = problem.fit, problem.history, problem.history.items
    yield from history.findings
    yield from about_slips(fit)
    if not fit.varying.all():
        yield Finding("price_held", picked(items, ~fit.varying))
    inflation = np.diag(fit.slope_covariance) * history.prices.var(axis=0) * history.n
    if (entangled := inflation > ENTANGLED).any():
        yield Finding("collinear_prices", picked(items, entangled), figures={"controls": fit.controls is not None})
    if history.n < PERIODS_PER_PRICE * (changing := int(fit.varying.sum())):
        yield Finding("few_periods", figures={"total": history.n, "changing": changing})


def about_answer(problem: Problem, prices: Floats, units: Floats, own_slopes: Floats) -> Iterator[Finding]:
    """About the best `prices`, at which a model with these slopes predicts these `units`."""
    history, items = problem.history, problem.history.items
    if (rising := own_slopes > 0).any():
        yield Finding("rising_demand", picked(items, rising))
    if (negative := units < -1e-9 * np.abs(history.units).max(axis=0)).any():
        worst = np.argmin(np.where(negative, units, 0))
        figures = {"example": items[worst], "units": float(units[worst])}
        yield Finding("negative_sales", picked(items, negative), figures=figures)
    slack, (lowest, highest) = 1e-9 * problem.fit.mean_prices, history.price_range
    if (unseen := (prices < lowest - slack) | (prices > highest + slack)).any():
        yield Finding("extrapolated", picked(items, unseen))
    elif _is_unfamiliar(problem.fit, prices):
        yield Finding("unfamiliar_prices", figures={"share": FAMILIAR})
    at_end = (prices <= problem.p_min + slack) | (prices >= problem.p_max - slack)
    if (edge := at_end & (problem.p_min < problem.p_max)).any():
        yield Finding("at_edge", picked(items, edge))


def _is_unfamiliar(fit: Fit, prices: Floats) -> bool:
    past = fit.basis[:, : 1 + fit.varying.sum()]  # without the controls
    return bool((fit.place(prices) ** 2).sum() > 1.001 * np.quantile((past**2).sum(axis=1), FAMILIAR))
