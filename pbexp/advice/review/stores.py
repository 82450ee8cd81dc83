"""Stores against stores: an analysis of covariance, with each store's past weeks as ridge covariates.

1. A two-way table for each item, store size × period level, gives what a store would sell if it moved with the chain.
   Since the change, only the stores that kept their prices set the level.
2. A store's `excess` over that, after the change, is regressed on its arm and on its excess revenue in each week
   before. Stores that were steadier count for more.
3. The variance comes from the scatter among stores, and from the same comparison at earlier dates. The second takes
   over where stores are few, or where it shows that the groups do not move together.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from pbexp.advice.review.comparison import PROFIT, REVENUE, TOTAL, UNITS, Comparison
from pbexp.advice.review.window import FEWEST_BACKTESTS, Placebos, Window, ratio, with_total
from pbexp.common.arrays import Bools, Floats, Ints
from pbexp.common.errors import InputError
from pbexp.panel.promotions import on_offer

# The next four were chosen on random splits of real stores. Halving or doubling one moves a width by under 5%.
HALF_LIFE = 8  # weeks, of a store's level
COVARIATE_HALF_LIFE = 16  # weeks, of the prior variance of a past week's coefficient
RIDGE = 1.5  # the variance of noise over that of what past weeks explain, before the data
LIKE_THE_OTHERS = 0.25  # the weight of the average store's variance in each store's

EARLIEST, ORIGINS = 4, 16  # the fewest past periods of a backtest, and the most backtests
DRIFT_ODDS, DRIFT_VARIANCE = 0.05, 4.0  # that groups drift apart, before the data; and the factor on the variance then
UNLIKE = 0.5  # of an arm's stores; offers in fewer show in the scatter among stores, and so in the interval
BATCH = 2_000_000  # cells of the regressions that are solved at once


@dataclass(frozen=True, eq=False)
class Excess:
    """As period × store × measure × series: what was sold, what the two-way table expects, and the `scale` of which
    their difference is a share. That of profit is revenue, since profit may be near zero.
    """

    actual: Floats
    expected: Floats
    scale: Floats

    @classmethod
    def of(cls, window: Window, controls: Bools) -> Self:
        witnesses = window.known.copy()
        witnesses[window.past :, ~controls] = False
        known = window.known & witnesses.any(axis=1, keepdims=True)
        amounts = [window.units * known * each for each in (1.0, window.prices, window.costs)]
        units, revenue, outlay = (with_total(each) for each in amounts)
        usual_units, usual_revenue, usual_outlay = (
            with_total(known * _two_way(each, witnesses, window)) for each in amounts
        )
        return cls(
            np.stack([units, revenue, revenue - outlay], axis=2),
            np.stack([usual_units, usual_revenue, usual_revenue - usual_outlay], axis=2),
            np.stack([usual_units, usual_revenue, usual_revenue], axis=2),
        )

    def shares(self, starts: Ints, stop: int) -> tuple[Floats, Bools]:
        """The excess in each stretch from one start to the next, and where there is any to tell."""
        actual, expected, scale = (
            np.add.reduceat(each[:stop], starts, axis=0) for each in (self.actual, self.expected, self.scale)
        )
        return ratio(actual - expected, scale), scale > 0


@dataclass(frozen=True, eq=False)
class Contrasts:
    """Each arm's excess over that of arm 0, and its variance, as arm × measure × series. Both are NaN without stores.

    `residuals` are standardised, one for each store, and `baselines` are the stores' levels before.
    """

    effects: Floats
    variances: Floats
    residuals: Floats
    baselines: Floats


def compare_stores(window: Window, arms: Ints) -> list[Comparison]:
    """Arms 1, 2, … each against arm 0. `arms` has each store's, or −1 to leave it out."""
    unlike = _unlike_offers(window, arms)
    window, offers = window.without(unlike), float(unlike.sum() / window.seen[window.past :].sum())
    excess = Excess.of(window, arms == 0)
    now = _contrasts(window, excess, arms, window.past, window.horizon)
    backtest = Placebos.of(window, EARLIEST, ORIGINS)
    earlier = [_contrasts(window, excess, arms, origin, backtest.horizon) for origin in backtest.origins]
    shape = (len(earlier), *now.effects.shape)
    past_errors = np.reshape([each.effects for each in earlier], shape)
    past_variances = np.reshape([each.variances for each in earlier], shape)
    freedom = int((arms >= 0).sum() - arms.max() - 1)
    if freedom + backtest.freedom < 2:
        raise InputError("Too few stores and too few periods before the change to tell it from chance. Add either.")

    comparisons = []
    for arm in range(1, arms.max() + 1):
        actual, counterfactual, scale = _paths(window, excess, now, arms, arm)
        drift = _drift(past_errors[:, arm, PROFIT, TOTAL], past_variances[:, arm, PROFIT, TOTAL], backtest, freedom)

        # The weight of the backtests in the variance, and Satterthwaite's degrees of freedom for the mixture.
        weight = drift + (1 - drift) * backtest.freedom / (backtest.freedom + freedom)
        mixed_freedom = 1 / (weight**2 / max(backtest.freedom, 1) + (1 - weight) ** 2 / max(freedom, 1))
        errors = _errors(now.residuals, now.variances[arm], past_errors[:, arm], weight)
        errors *= ratio(scale, counterfactual[window.past :].sum(axis=0), np.nan)

        old, new = _prices(window, excess, arms, arm)
        comparisons.append(
            Comparison(window.past, actual, counterfactual, errors, mixed_freedom, old, new, drift, offers)
        )
    return comparisons


def _unlike_offers(window: Window, arms: Ints) -> Bools:
    """The flagged offers since the change that some arms had far more often than others.

    A flag that has been on ever since marks the change itself. A cut without a flag is a price like any other.
    """
    seen = window.seen.copy()
    seen[: window.past] = False
    offered = seen & on_offer(window.sales, window.prices)
    offered &= (seen & ~offered).any(axis=0)
    members = [arms == arm for arm in range(arms.max() + 1)]
    shares = [ratio(offered[:, each].sum(axis=1), seen[:, each].sum(axis=1), np.nan) for each in members]
    return np.asarray(offered & (np.fmax.reduce(shares) - np.fmin.reduce(shares) > UNLIKE)[:, None])


def _errors(residuals: Floats, variances: Floats, past_errors: Floats, weight: float) -> Floats:
    """Replicates from both sources. An item may have only one, if few stores sell it or it is new, or neither."""
    tried, has_scatter = np.isfinite(past_errors).sum(axis=0), np.isfinite(variances)
    has_backtests = tried >= min(FEWEST_BACKTESTS, max(len(past_errors), 1))
    weights = np.select([has_backtests & has_scatter, has_backtests, has_scatter], [weight, 1.0, 0.0], np.nan)
    among_stores = residuals * np.sqrt(ratio(np.nan_to_num(variances), (residuals**2).sum(axis=0)))
    over_time = np.nan_to_num(past_errors) / np.sqrt(tried.clip(1))
    return np.concatenate([np.sqrt(1 - weights) * among_stores, np.sqrt(weights) * over_time])


def _two_way(amounts: Floats, known: Bools, window: Window) -> Floats:
    """By iterative proportional fitting to the `known` cells. The sizes are those of the year before the change."""
    year, levels, amounts = window.last_year, np.ones((len(amounts), 1, amounts.shape[2])), amounts * known
    for _ in range(3):
        sizes = ratio(amounts[year].sum(axis=0), (known * levels)[year].sum(axis=0))
        levels = ratio(amounts.sum(axis=1, keepdims=True), (known * sizes).sum(axis=1, keepdims=True))
    return np.asarray(sizes * levels)


def _contrasts(window: Window, excess: Excess, arms: Ints, origin: int, horizon: int) -> Contrasts:
    """As if the change came at `origin`."""
    starts = np.arange(origin, -1, -window.periods_in(1))[: window.periods_in(52) // window.periods_in(1) + 1][::-1]
    shares, told = excess.shares(starts if len(starts) > 1 else np.array([0, origin]), origin + horizon)
    before, after, was_open = shares[:-1], shares[-1], told[:-1]
    ages = np.arange(len(before))[::-1] * 52 * window.periods_in(1) / window.periods_in(52)

    recency = 0.5 ** (ages / HALF_LIFE)
    baselines = ratio(np.tensordot(recency, before, 1), np.tensordot(recency, was_open, 1))
    swings = ((before - baselines) * was_open)[:, :, REVENUE]
    swings *= 0.5 ** (ages / COVARIATE_HALF_LIFE / 2)[:, None, None]
    was_open, is_open = was_open[:, :, UNITS], excess.scale[origin : origin + horizon, :, UNITS] > 0

    # A store's noise is in proportion to its past scatter, and falls with the periods in which it was open since.
    counted = is_open.any(axis=0) & was_open.any(axis=0) & (arms >= 0)[:, None]
    scatter = ratio((swings**2).sum(axis=0), was_open.sum(axis=0) - 1.0) * counted
    usual = ratio(scatter.sum(axis=0), counted.sum(axis=0))
    own_weight = (1 - LIKE_THE_OTHERS) * was_open.mean(axis=0)
    noise = own_weight * ratio(scatter, usual, 1.0) + 1 - own_weight
    precisions = counted * is_open.mean(axis=0) / noise

    covariates = ratio(swings, np.sqrt(RIDGE * usual * len(swings)))
    outcomes = (after - baselines).transpose(2, 0, 1)
    size = max(BATCH // (len(swings) * max(len(arms), len(swings))), 1)
    batches = (slice(start, start + size) for start in range(0, len(precisions.T), size))
    parts = [_regressions(outcomes[batch], covariates.T[batch], precisions.T[batch], arms) for batch in batches]
    effects, variances, residuals = (np.concatenate(each).transpose(1, 2, 0) for each in zip(*parts, strict=True))
    return Contrasts(effects, variances, residuals, baselines)


def _regressions(outcomes: Floats, covariates: Floats, precisions: Floats, arms: Ints) -> tuple[Floats, Floats, Floats]:
    """Weighted ridge regressions over the stores, one for each series, which is the first axis of all that is returned.

    The arms' means are not penalised. All measures share a design, so profit stays revenue less outlay.
    """
    dummies = (arms[:, None] == np.arange(arms.max() + 1)).astype(float)
    roots = np.sqrt(precisions)[..., None]
    x, y = np.concatenate([roots * dummies, roots * covariates], axis=-1), roots * outcomes
    count, columns = dummies.shape[1], x.shape[-1]
    penalty = np.diag(np.where(np.arange(columns) < count, 1e-9, 1.0))
    covariance = np.linalg.inv(x.swapaxes(1, 2) @ x + penalty)
    coefficients = covariance @ (x.swapaxes(1, 2) @ y)
    residuals = y - x @ coefficients

    present = precisions @ dummies > 0
    freedom = (precisions > 0).sum(axis=1) - present.sum(axis=1)
    noise = ratio((y * residuals).sum(axis=1), freedom[:, None], np.nan).clip(0)  # the penalised sum of squares
    contrasts = np.eye(count, columns) - np.eye(1, columns)
    variances = ((contrasts @ covariance) * contrasts).sum(axis=-1)[..., None] * noise[:, None]
    told = np.where(present & present[:, :1], 1.0, np.nan)[..., None]
    return told * (contrasts @ coefficients), told * variances, residuals


def _paths(window: Window, excess: Excess, now: Contrasts, arms: Ints, arm: int) -> tuple[Floats, Floats, Floats]:
    """An arm's sales and their counterfactual in each period, and their scale since the change."""
    mine, theirs, after = arms == arm, arms == 0, slice(window.past, None)
    actual, expected, scale = (each[:, mine].sum(axis=1) for each in (excess.actual, excess.expected, excess.scale))
    their_gaps = (excess.actual - excess.expected - now.baselines * excess.scale)[:, theirs].sum(axis=1)
    their_excess = ratio(their_gaps, excess.scale[:, theirs].sum(axis=1))
    counterfactual = expected + (now.baselines * excess.scale)[:, mine].sum(axis=1) + their_excess * scale

    # That is a plain difference in differences. The regression's adjustment is spread over the periods since.
    plain = ratio((actual - counterfactual)[after].sum(axis=0), scale[after].sum(axis=0))
    counterfactual[after] += (plain - now.effects[arm]) * scale[after]
    return actual, counterfactual, scale[after].sum(axis=0)


def _drift(errors: Floats, variances: Floats, backtest: Placebos, freedom: int) -> float:
    """The chance that the groups' past differences were larger than the scatter among stores explains.

    The ratio of the two has an F distribution, scaled by 1 or by `DRIFT_VARIANCE`.
    """
    if not freedom or not np.nansum(variances) > 0:
        return 0.0
    f = np.nansum(errors**2) / np.nansum(variances) * backtest.freedom / freedom
    log_odds = np.log(DRIFT_ODDS) - backtest.freedom / 2 * np.log(DRIFT_VARIANCE)
    log_odds += (backtest.freedom + freedom) / 2 * (np.log1p(f) - np.log1p(f / DRIFT_VARIANCE))
    return float(np.exp(-np.logaddexp(0, -log_odds)))


def _prices(window: Window, excess: Excess, arms: Ints, arm: int) -> tuple[Floats, Floats]:
    """Each item's price in the arm since the change: what it would have been, by the other stores', and what it was."""
    weights, logs = excess.expected[:, :, UNITS, :TOTAL], np.log(window.prices)

    def average(stores: Bools) -> Floats:
        return ratio((weights * logs)[:, stores].sum(axis=1), weights[:, stores].sum(axis=1), np.nan)

    mine, theirs, periods = average(arms == arm), average(arms == 0), np.arange(len(logs))
    both = np.isfinite(mine - theirs)
    recency = 0.5 ** ((window.past - periods).clip(0) / window.periods_in(HALF_LIFE)) * (periods < window.past)
    usual_gap = ratio(recency @ np.nan_to_num(mine - theirs), recency @ both)
    sold = weights[:, arms == arm].sum(axis=1) * both * (periods >= window.past)[:, None]
    old, new = (ratio(np.nansum(sold * each, axis=0), sold.sum(axis=0), np.nan) for each in (theirs + usual_gap, mine))
    return np.exp(old), np.exp(new)
