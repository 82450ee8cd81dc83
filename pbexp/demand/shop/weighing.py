"""Weigh an experiment against history, each by how far it can be trusted.

History may be biased, by an amount that is usually nil and sometimes large: a scale mixture of normals, as in a robust
meta-analytic prior. The more the two disagree, the more of the weight moves to a large bias, and the less history
counts. A change that had no stores to compare with may also have come with a shift of demand, which explains a
disagreement without any bias. Given these, the update is Kalman's, and each draw is moved by Matheron's rule.
"""

from dataclasses import dataclass, fields
from itertools import product
from typing import Self

import numpy as np

from pbexp.common.arrays import Bools, Floats, Ints
from pbexp.demand.shop.assumptions import ASSUMED
from pbexp.demand.shop.averaging import shared_out
from pbexp.demand.shop.experiment import Experiment
from pbexp.demand.shop.slopes import Slopes
from pbexp.demand.shop.today import Today
from pbexp.demand.shop.zone import PROBE
from pbexp.panel.tolerances import TOLERATED


@dataclass(frozen=True, eq=False)
class Measurement:
    """`values` with errors of this `covariance`. Each is about one of the `items`, and near `loadings` × slopes.

    They are an `experiment`'s, for a model that was fitted to history. Without one they are history's own slopes,
    and the model was fitted to a trial.
    """

    slopes: Slopes
    values: Floats
    covariance: Floats
    items: Ints
    loadings: Floats
    experiment: Experiment | None = None

    @classmethod
    def by_experiment(cls, experiment: Experiment, slopes: Slopes) -> Self:
        loadings = np.einsum("sij,aj->ais", slopes.basis, experiment.steps)
        known = np.isfinite(experiment.effects)
        items = np.nonzero(known)[1]
        return cls(slopes, experiment.effects[known], experiment.covariance, items, loadings[known], experiment)

    @classmethod
    def by_history(cls, history: Today, varied: Bools, trial: Today, slopes: Slopes) -> Self:
        """Of the items whose price it `varied`, with only the precision that it has beyond the `trial`'s model.

        The two share their priors and their data on levels, so to add their precisions would count those twice. As in
        ellipsoidal intersection, each direction ends up with the greater of the two.
        """
        chosen = varied[slopes.items]
        items, (mean, draws) = slopes.items[chosen], slopes.at(history)
        root = _root(_covariance(slopes.at(trial)[1][:, chosen], items))
        relative = np.linalg.solve(root, np.linalg.solve(root, _covariance(draws[:, chosen], items)).T)
        variances, axes = np.linalg.eigh(relative)  # history's, along axes on which the trial's are 1
        beyond = variances / (1 - variances).clip(1e-3)
        covariance = (root @ axes * beyond) @ (root @ axes).T
        return cls(slopes, mean[chosen], covariance, items, np.eye(len(chosen))[chosen])

    def predicted(self, today: Today) -> tuple[Floats, Floats]:
        """The values that a model expects, and each of its draws'."""
        if self.experiment is None:
            mean, draws = self.slopes.at(today)
            return self.loadings @ mean, draws @ self.loadings.T
        prices, known = self.experiment.prices(today.doubts.anchor), np.isfinite(self.experiment.effects)

        def effects(units: Floats) -> Floats:
            old, new = units[..., :1, :].clip(1e-300), units[..., 1:, :]
            return np.log((new / old).clip(0.01, 100))[..., known]  # a straight line may reach zero

        return effects(today.units(prices)), effects(today.drawn_units(prices))

    def noises(self, expected: Floats) -> list[tuple[Floats, float]]:
        """The covariances that its errors may have, each with its prior chance.

        All trade may have moved for another reason. So may one item's, where its change did less than `expected`:
        prices are cut because demand falls, and raised because it grows. The reverse would be a rare coincidence.
        """
        if self.experiment is None or self.experiment.against_stores:
            return [(self.covariance, 1.0)]
        did_less = (self.values - expected) * self.experiment.steps[np.isfinite(self.experiment.effects)] > 0
        shift = ASSUMED.coincident_shift_sd**2 * (1 + np.diag(did_less))
        return [(self.covariance, 1 - ASSUMED.coincidence), (self.covariance + shift, ASSUMED.coincidence)]


@dataclass(frozen=True, eq=False)
class Weighed(Today):
    """Demand `alone`, with its matrix of elasticities moved by `shift`, and each draw's by its `drawn_shifts`.

    The shifts act on changes from the `origin` (or else from today's prices), at which the model knows the level of
    sales. They hold within a `span` of prices, and in some draws `beyond` it: a threshold says nothing
    about the other side of where an experiment started, and nor does a change that had no controls.
    """

    measurement: Measurement
    shift: Floats
    drawn_shifts: Floats
    origin: Floats | None
    span: tuple[Floats | float, Floats | float]
    beyond: Floats

    @classmethod
    def of(cls, alone: Today, measurement: Measurement) -> Self:
        span: tuple[Floats | float, Floats | float] = (0.0, np.inf)
        origin = None
        if experiment := measurement.experiment:
            origin, start = experiment.before, experiment.prices(alone.doubts.anchor)[0]
            steps, room = experiment.steps, np.exp(PROBE * experiment.tested)
            was_cut, was_raised = (steps < -TOLERATED.faint).any(axis=0), (steps > TOLERATED.faint).any(axis=0)
            span = np.where(was_cut, 0, start / room), np.where(was_raised, np.inf, start * room)
        moved, drawn, at_threshold = _updates(alone, measurement)
        beyond = np.where(at_threshold | (origin is not None), 0.0, 1.0)
        return cls(
            **vars(alone),
            measurement=measurement,
            shift=measurement.slopes.matrices(moved),
            drawn_shifts=measurement.slopes.matrices(drawn),
            origin=origin,
            span=span,
            beyond=beyond[:, None, None],
        )

    @property
    def alone(self) -> Today:
        return Today(**{each.name: getattr(self, each.name) for each in fields(Today)})

    def units(self, prices: Floats) -> Floats:
        return super().units(prices) * np.exp(self._changes(prices, float(self.beyond.mean())) @ self.shift.T)

    def drawn_units(self, prices: Floats) -> Floats:
        changes = self._changes(prices, self.beyond)
        return super().drawn_units(prices) * np.exp(changes @ self.drawn_shifts.swapaxes(1, 2))

    def _changes(self, prices: Floats, beyond: Floats | float) -> Floats:
        within, origin = prices.clip(*self.span), self.doubts.anchor if self.origin is None else self.origin
        return np.log(within / origin) + beyond * np.log(prices / within)


def _updates(today: Today, measurement: Measurement) -> tuple[Floats, Floats, Bools]:
    """By how much the mean slopes move, and each draw's; and which draws put the gap down to a threshold."""
    slopes, loadings, (expected, predicted) = measurement.slopes, measurement.loadings, measurement.predicted(today)
    unbiased = _covariance(slopes.at(today)[1], slopes.items)
    model_is_history = measurement.experiment is not None  # and so the bias is its own, not the measurement's

    # For each size of the bias and of the noise: how likely the disagreement is, and the Kalman gain.
    surprise, roots, log_weights, gains = measurement.values - expected, [], [], []
    cases = list(product(ASSUMED.common_bias, ASSUMED.own_bias, measurement.noises(expected)))
    for (common, chance), (own, own_chance), (noise, noise_chance) in cases:
        bias = slopes.bias(common, own)
        roots.append((_root(bias), _root(noise)))
        variance = loadings @ (unbiased + bias) @ loadings.T + noise
        deviance = surprise @ np.linalg.solve(variance, surprise) + np.linalg.slogdet(variance)[1]
        log_weights.append(np.log(chance * own_chance * noise_chance) - deviance / 2)
        gains.append(np.linalg.solve(variance, loadings @ (unbiased + model_is_history * bias)))
    weights = np.exp(log_weights - np.logaddexp.reduce(log_weights))

    # Random numbers follow the items' ranks, so that their names and order change nothing.
    rng = np.random.default_rng(2)
    sizes = rng.permutation(np.repeat(np.arange(len(weights)), shared_out(weights, today.count)))
    scores = _normal_scores(slopes.ranks[slopes.items], today.count, rng)
    errors = _normal_scores(slopes.ranks[measurement.items], today.count, rng)
    drawn = np.zeros(scores.shape)
    for index, ((bias_root, noise_root), gain) in enumerate(zip(roots, gains, strict=True)):
        chosen = sizes == index
        biases = scores[chosen] @ bias_root
        gaps = measurement.values - predicted[chosen] - biases @ loadings.T - errors[chosen] @ noise_root
        drawn[chosen] = model_is_history * biases + gaps @ gain
    is_threshold = np.array([own == ASSUMED.own_bias[-1] for _, own, _ in cases])
    return surprise @ np.tensordot(weights, gains, 1), drawn, is_threshold[sizes]


def _covariance(draws: Floats, items: Ints) -> Floats:
    """Between different items it is shrunk, or the chance correlations of a few draws would pass for knowledge."""
    kept = len(draws) / (len(draws) + draws.shape[1])
    return np.cov(draws, rowvar=False) * np.where(items[:, None] == items, 1, kept) + 1e-9 * np.eye(len(items))


def _root(covariance: Floats) -> Floats:
    """The symmetric one."""
    variances, axes = np.linalg.eigh(covariance)
    return np.asarray(axes * np.sqrt(variances.clip(0)) @ axes.T)


def _normal_scores(ranks: Ints, count: int, rng: np.random.Generator) -> Floats:
    """As draws × values, in pairs of opposite sign."""
    half = rng.standard_normal((count // 2, len(ranks)))[:, np.argsort(np.argsort(ranks, kind="stable"))]
    return np.vstack([half, -half])
