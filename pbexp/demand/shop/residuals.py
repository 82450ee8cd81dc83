"""Learn the noise from a fit's residuals."""

import math

import numpy as np

from pbexp.common.arrays import Bools, Floats, Ints
from pbexp.demand.shop.noise import FLOOR, Noise, innovations, scatter, split, unit_length
from pbexp.demand.shop.panel import Panel

POWERS = np.linspace(0, 2, 5)  # additive noise, through counts at 1, to noise in proportion at 2
OUTLYING = 3.5  # standard deviations, beyond which a cell counts for less
BORROWED = 3  # periods' worth of the typical item's variance, which steadies that of a short-lived one
LEAST = 1e-10  # relative variance
OWN_SHARE = 0.2  # the least of a cell's variance that is its store's own, or near copies would pass for proof
FEWEST_DEPARTURES = 10  # from which a cell's own variance can be told from a shock to all stores


def learnt_noise(panel: Panel, price: Floats, expected: Floats, spent: Floats, earlier: Noise | None) -> Noise:
    """For a fit that `spent` so many degrees of freedom on each item, and took its evidence from `price`."""
    powers = _powers(panel, expected)
    targets, trust = panel.units, panel.seen.astype(float)
    if earlier is not None:
        targets, trust = _allowing_for_extremes(panel, expected, earlier.deviations(panel.sizes, expected))
    weights = np.sqrt(trust) / scatter(panel.sizes, expected, powers)
    loadings = weights * np.where(expected == 0, 1e-9 * panel.sizes, expected)
    chains, departures = split(weights * (targets - expected), unit_length(loadings))

    # The departures show a cell's own variance. What the chains have beyond that is the stores' common shock.
    counted = trust > 0.05
    present, reach = counted.sum(axis=1) > 0, (loadings**2).sum(axis=1)
    periods, stores = present.sum(axis=0), counted.any(axis=0).sum(axis=0).clip(1)
    spare = (counted.sum(axis=(0, 1)) - periods - (stores - 1)).clip(0)
    of_chains = _steadied((chains**2).sum(axis=0), np.maximum(periods - spent, 0.2 * periods))
    of_departures = _steadied((departures**2).sum(axis=(0, 1)), spare)
    variances = np.where(
        spare >= FEWEST_DEPARTURES, np.maximum(of_departures, OWN_SHARE * of_chains / stores), of_chains
    )
    shock_variances = (of_chains - variances).clip(0) * periods / reach.sum(axis=0).clip(1e-300)
    chain_variances = variances + shock_variances * reach

    steps = panel.sales.calendar.steps
    adjacent = np.diff(steps, prepend=-np.inf) <= _usual_gap(steps)
    follows = present & np.roll(present, 1, axis=0) & adjacent[:, None]
    chain_scores, departure_scores = chains / np.sqrt(chain_variances), departures / np.sqrt(variances)
    autocorrelation, persistence = _autocorrelation(chain_scores), _autocorrelation(departure_scores)
    dependence = (
        _design_effect(departure_scores, price, loadings / np.sqrt(variances)) * (1 + persistence) / (1 - persistence)
    )
    return Noise(
        targets=targets,
        weights=weights,
        loadings=loadings,
        powers=powers,
        variances=variances,
        shock_variances=shock_variances,
        chain_variances=chain_variances,
        departure_variances=variances * dependence,
        autocorrelation=autocorrelation,
        equicorrelation=_equicorrelation(innovations(chain_scores, follows, autocorrelation), present),
        follows=follows,
        count=float(periods.sum() + spare.sum() / dependence),
    )


def _usual_gap(steps: Ints) -> float:
    return float(np.median(np.diff(steps))) if len(steps) > 1 else 1.0


def _powers(panel: Panel, expected: Floats) -> Floats:
    """The power under which each item's residuals are likeliest, leaning to the one that suits all items."""
    counted = panel.seen & ~panel.sold_out
    count = counted.sum(axis=(0, 1)).clip(1)
    logs = np.log(np.maximum(np.abs(expected) / panel.sizes, FLOOR)) * counted
    squares = ((panel.units - expected) / panel.sizes) ** 2 * counted
    deviances = np.array(
        [
            count * np.log((squares * np.exp(-power * logs)).sum(axis=(0, 1)) / count + LEAST)
            + power * logs.sum(axis=(0, 1))
            for power in POWERS
        ]
    )
    common = POWERS[np.argmin(deviances.sum(axis=1) + 2 * (POWERS - 1.5) ** 2)]
    return POWERS[np.argmin(deviances + 16 * (POWERS[:, None] - common) ** 2, axis=0)]


def _allowing_for_extremes(panel: Panel, expected: Floats, deviations: Floats) -> tuple[Floats, Floats]:
    """The units to fit, and the share of a whole observation that each is worth.

    A cell that sold out is replaced by the observation that would utility on the fit as "at least this much" does.
    """
    scores = (panel.units - expected) / deviations
    targets, trust = panel.units.copy(), panel.seen * (OUTLYING / np.abs(scores).clip(OUTLYING)) ** 2
    floors = scores[panel.sold_out].clip(-6, 6)
    above = np.array([math.erfc(score / math.sqrt(2)) / 2 for score in floors])
    hazards = np.exp(-(floors**2) / 2) / math.sqrt(2 * math.pi) / above
    trust[panel.sold_out] = hazards * (hazards - floors)
    targets[panel.sold_out] = expected[panel.sold_out] + deviations[panel.sold_out] / (hazards - floors)
    return targets, trust


def _steadied(squares: Floats, freedom: Floats) -> Floats:
    typical = np.median(squares / np.maximum(freedom, 1))
    return ((squares + BORROWED * typical) / (freedom + BORROWED)).clip(LEAST)


def _autocorrelation(scores: Floats) -> float:
    return float(np.clip((scores[1:] * scores[:-1]).sum() / max((scores**2).sum(), 1e-300), 0, 0.8))


def _design_effect(departures: Floats, price: Floats, loadings: Floats) -> float:
    """Stores that depart together in price may depart together in sales for other reasons, as a region's do.

    This is by how much that inflates the variance of what they say about price, judged period by period.
    """
    usual = (price * loadings**2).sum(axis=0) / (loadings**2).sum(axis=0).clip(1e-300)
    moves = split((price - usual) * loadings, unit_length(loadings))[1]
    if (independent := (moves**2).sum()) < 1e-9:
        return 1.0
    return max(float(((moves * departures).sum(axis=1) ** 2).sum() / independent), 1.0)


def _equicorrelation(scores: Floats, present: Bools) -> float:
    """The average correlation between two items in one period."""
    counts, squares = present.sum(axis=1), (scores**2).sum(axis=1)
    products, most = (scores.sum(axis=1) ** 2 - squares).sum(), (squares * (counts - 1)).sum()
    return float(np.clip(products / most, 0, 0.95)) if most > 0 else 0.0
