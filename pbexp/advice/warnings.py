"""What a user should know before acting on an answer."""

from collections.abc import Iterator

import numpy as np

from pbexp.advice.slips import about_slips
from pbexp.bounds.problem import Problem
from pbexp.common.arrays import Floats
from pbexp.common.errors import counted
from pbexp.demand.linear.fit import Fit
from pbexp.demand.linear.model import Demand, Optimum

ENTANGLED = 50  # the variance inflation of a slope from which its price is said to move with others
FAMILIAR = 0.99  # the share of past periods that a set of prices should resemble
PERIODS_PER_PRICE = 5  # with fewer, slopes are mostly noise


def about_data(problem: Problem) -> Iterator[str]:
    fit, history = problem.fit, problem.history
    yield from history.warnings
    yield from about_slips(fit)
    if not fit.varying.all():
        yield (
            f"The price never changes for {history.named(~fit.varying)}, so no slope is estimated and it is held "
            "fixed, within any limits. Try other prices to learn their effect."
        )
    inflation = np.diag(fit.slope_covariance) * history.prices.var(axis=0) * history.n
    if (entangled := inflation > ENTANGLED).any():
        yield (
            f"Prices move almost in step{' with each other or the controls' if fit.controls is not None else ''} for "
            f"{history.named(entangled)}, so their effects are barely separable. "
            "Leave one out with --items, or vary them independently."
        )
    if history.n < PERIODS_PER_PRICE * (changing := int(fit.varying.sum())):
        yield (
            f"{history.n} periods are few for {counted(changing, 'changing price')}, so the slopes are mostly noise. "
            "Add periods, or pick fewer items with --items."
        )


def about_answer(problem: Problem, demand: Demand, best: Optimum) -> Iterator[str]:
    history, prices = problem.history, best.prices
    if (rising := np.diag(demand.slopes) > 0).any():
        yield (
            f"Fitted demand rises with its own price for {history.named(rising)}. That is usually noise, or prices "
            "that were raised when demand was high; do not act on it."
        )
    units = demand.units(prices)
    if (negative := units < -1e-9 * np.abs(history.units).max(axis=0)).any():
        worst = np.argmin(np.where(negative, units, 0))
        yield (
            f"Predicted sales are negative for {history.named(negative)} ({history.items[worst]!r}: {units[worst]:.4g} "
            "units): the linear model is stretched too far. Narrow the feasible prices with --limits."
        )
    slack, (lowest, highest) = 1e-9 * problem.fit.mean_prices, history.price_range
    if (unseen := (prices < lowest - slack) | (prices > highest + slack)).any():
        yield (
            f"The best price lies outside the range ever observed for {history.named(unseen)}, so its effect is "
            "extrapolated. Try it on a small scale first."
        )
    elif _is_unfamiliar(problem.fit, prices):
        yield (
            f"Taken together, the best prices are further from the usual ones than in {FAMILIAR:.0%} of past periods, "
            "so their effect rests on the model being linear. Narrow them with --limits, or move in steps."
        )
    at_end = (prices <= problem.p_min + slack) | (prices >= problem.p_max - slack)
    if (edge := at_end & (problem.p_min < problem.p_max)).any():
        yield (
            f"The best price rests on the edge of the feasible range for {history.named(edge)}: the limit sets it, "
            "not the data, which show only a direction."
        )
    if best.optimality == "local":
        yield "The prices are a local optimum: the best found, not proved global. Fewer --items would allow a proof."


def _is_unfamiliar(fit: Fit, prices: Floats) -> bool:
    past = fit.basis[:, : 1 + fit.varying.sum()]  # without the controls
    return bool((fit.place(prices) ** 2).sum() > 1.001 * np.quantile((past**2).sum(axis=1), FAMILIAR))
