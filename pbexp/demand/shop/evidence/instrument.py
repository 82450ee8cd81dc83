"""Evidence that trusts only the part of each price that instruments explain: the first stage of (17)."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from typing import ClassVar, Self

import numpy as np

from pbexp.common.arrays import Bools, Floats, picked
from pbexp.demand.shop.assumptions import ASSUMED
from pbexp.demand.shop.averaging import ModelAverage
from pbexp.demand.shop.conditions import dip
from pbexp.demand.shop.evidence.base import Evidence, EvidenceKind
from pbexp.demand.shop.seasons import components_of
from pbexp.findings import Finding
from pbexp.panel.cubes import carried_forward, laid_out
from pbexp.panel.panel import Panel

NOTHING_LEFT = 1e-8  # the share of a column's squares that is rounding, once other columns are taken out


@dataclass(frozen=True, eq=False)
class InstrumentEvidence(Evidence):
    """`strengths` are each item's first-stage F statistic, for what the instruments do to its price."""

    strengths: Floats
    kind: ClassVar[EvidenceKind] = "instrument"

    @classmethod
    def by(cls, history: ModelAverage, instruments: Iterable[Floats]) -> Self:
        """For instruments with one value an entry."""
        panel, autocorrelation = history.evidence.panel, history.likeliest.noise.model.autocorrelation
        # What an instrument moves is no reaction to demand, so it needs no shifts.
        actual, components = history.evidence.conditions.for_drawn_prices(), components_of(panel, panel.sales.calendar)
        past = replace(history.evidence, conditions=actual, components=tuple(components))
        columns = np.stack([_coded(panel, values) for values in instruments], axis=-1)
        stages = [_first_stage(past, item, columns[:, :, item], autocorrelation) for item in range(columns.shape[2])]
        explained, strengths = (np.array(part) for part in zip(*stages, strict=True))
        moves, depth = explained.transpose(3, 1, 2, 0)
        price = (actual.price * panel.seen).sum(axis=0) / panel.seen.sum(axis=0).clip(1) + moves
        others = (each for each in actual.covariates if each.role != "timing")
        covariates = (*dip(panel, price, panel.sales.calendar), *others)
        trusted = replace(actual, price=price, depth=depth, covariates=covariates)
        return cls(**vars(past) | {"trusted": trusted, "strengths": strengths})

    @property
    def tested(self) -> Bools:
        return self.panel.varying & (self.strengths >= ASSUMED.strong_instrument)

    @property
    def typical_strength(self) -> float:
        return float(np.median(self.strengths[self.panel.varying]))

    @property
    def is_weak(self) -> bool:
        return self.typical_strength < ASSUMED.strong_instrument

    def findings(self) -> Iterator[Finding]:
        sales = self.panel.sales
        figures = {"instruments": tuple(sales.instruments), "least": ASSUMED.strong_instrument}
        yield Finding("evidence_instrument", figures=figures | {"strength": self.typical_strength})
        if (weak := self.panel.varying & ~self.tested).any():
            figures["strength"] = float(self.strengths[weak].min())
            yield Finding("weak_instrument", picked(sales.items, weak), figures=figures)


def about_costs_as_instrument(model: ModelAverage) -> Iterator[Finding]:
    """A note if history could be checked with a column that the sales already have."""
    panel, cost = model.evidence.panel, model.evidence.panel.sales.cost
    varies = cost is not None and panel.varying.any() and len(np.unique(cost)) > 2 * len(panel.varying)
    if cost is not None and varies and not InstrumentEvidence.by(model, [cost]).is_weak:
        yield Finding("costs_as_instrument")


def _coded(panel: Panel, values: Floats) -> Floats:
    """In logs if it is an amount. A blank keeps the value before it."""
    cube = laid_out(panel.sales, np.log(values) if not (values <= 0).any() else values)
    return np.nan_to_num(carried_forward(cube, ~np.isnan(cube)))


def _first_stage(past: Evidence, item: int, instruments: Floats, autocorrelation: float) -> tuple[Floats, float]:
    """What instruments add to an item's log price and to its discount (period × store × 2), and their F statistic.

    The slopes are those of what is new in each period, since the fit weighs periods so. They are cut by the share
    that chance would give a useless instrument.
    """
    seen, met = past.panel.seen[..., item], past.conditions
    prices = np.stack([met.price[..., item], met.depth[..., item]], axis=-1)
    left, spent = _unexplained(past, item, np.concatenate([instruments, prices], axis=-1))
    fresh = left.copy()
    fresh[1:] -= autocorrelation * left[:-1] * seen[1:, :, None]
    causes, effects = fresh[..., :-2], fresh[..., -2:]
    slopes, _, rank, _ = np.linalg.lstsq(causes[seen], effects[seen], rcond=1e-8)
    if not rank or seen.sum() <= spent + rank:
        return np.zeros(prices.shape), 0.0
    scores = (causes * (effects - causes @ slopes)[..., :1]).sum(axis=1)
    products = causes[seen].T @ effects[seen][:, 0]
    # A few large steps of an instrument fit themselves, so the errors are never taken to be below the plain ones.
    plain = causes[seen].T @ causes[seen] * ((effects - causes @ slopes)[seen][:, 0] ** 2).mean()
    wald = min(products @ np.linalg.pinv(each, 1e-10) @ products for each in (_newey_west(scores), plain))
    strength = float(wald / rank * (1 - (spent + rank) / seen.sum()))
    return left[..., :-2] @ slopes * (1 - 1 / max(strength, 1)), strength


def _unexplained(past: Evidence, item: int, columns: Floats) -> tuple[Floats, int]:
    """What store levels, the calendar and the controls leave of some columns, and how many coefficients that took."""
    seen = past.panel.seen[..., item]
    parts = [each.columns[:, None] for each in past.components if each.terms[0].name != "peaks"]
    for each in past.conditions.covariates:
        if each.role != "timing":
            parts.append(np.broadcast_to(each.columns, (*past.panel.seen.shape, each.columns.shape[-1]))[:, :, item])
    rows = past.panel.centred_rows(item, [*parts, columns])
    known, wanted = np.split(rows, [-columns.shape[-1]], axis=1)
    slopes, _, rank, _ = np.linalg.lstsq(known.T @ known, known.T @ wanted, rcond=1e-10)
    rest, left = wanted - known @ slopes, np.zeros(columns.shape)
    left[seen] = rest * ((rest**2).sum(axis=0) > NOTHING_LEFT * (wanted**2).sum(axis=0) + 1e-20 * len(rest))
    return left, int(rank + seen.any(axis=0).sum())


def _newey_west(scores: Floats) -> Floats:
    """The covariance of a sum over periods whose terms are correlated with their neighbours'."""
    reach, covariance = round(1.3 * np.sqrt(len(scores))), scores.T @ scores
    for lag in range(1, min(reach, len(scores))):
        lagged = scores[lag:].T @ scores[:-lag]
        covariance += (1 - lag / reach) * (lagged + lagged.T)
    return covariance
