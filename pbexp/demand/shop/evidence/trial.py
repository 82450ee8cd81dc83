"""Sales that hold a trial: only the plan's random departures from its average speak about prices.

Every other movement of a price becomes a control. So history still tells of levels, seasons and noise, whatever its
prices followed.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import ClassVar, Self

import numpy as np

from pbexp.common.arrays import Bools, Floats, Ints, picked
from pbexp.common.errors import InputError, counted
from pbexp.demand.shop.assumptions import ASSUMED
from pbexp.demand.shop.conditions import Conditions, Covariate, dip
from pbexp.demand.shop.evidence.base import Evidence, EvidenceKind
from pbexp.demand.shop.evidence.history import HistoryEvidence
from pbexp.demand.shop.evidence.schedule import Schedule
from pbexp.demand.shop.forms.interface import of_others
from pbexp.demand.shop.seasons import components_of
from pbexp.demand.shop.terms import Term
from pbexp.findings import Finding
from pbexp.panel.panel import Panel
from pbexp.panel.tolerances import TOLERATED
from pbexp.sales.plan import Plan

FAITHFUL = 0.8  # a store that charged fewer of the plan's prices did not follow it


@dataclass(frozen=True, eq=False)
class TrialEvidence(Evidence):
    """`planned` are the plan's prices, NaN where it has none, nothing was recorded or an offer took their place.

    `offers` is the share of the last. The trial's first period is the one at `start`.
    """

    schedule: Schedule
    planned: Floats
    offers: float
    start: int
    kind: ClassVar[EvidenceKind] = "trial"
    reliance_on_form: ClassVar[float] = 0.5  # it charged the very prices that advice is about

    @classmethod
    def under(cls, panel: Panel, plan: Plan) -> Self:
        sales, schedule = panel.sales, Schedule.of(panel, plan)
        scheduled = ~np.isnan(schedule.planned)
        start = int(scheduled.any(axis=(1, 2)).argmax())
        standing = _prices_before(panel, start)
        on_offer = schedule.on_offer(panel.written, standing) & panel.seen
        panel = _still_standing(panel, scheduled, standing)
        in_trial, plain = scheduled & panel.seen & ~on_offer, HistoryEvidence.of(panel)
        planned, drawn = np.where(in_trial, schedule.planned, np.nan), np.nan_to_num(schedule.drawn) * ~on_offer
        charged = np.where(in_trial, panel.written - np.log(planned), 0) + drawn
        usual = np.log(panel.regular.latest / panel.reference)
        centres = np.where(in_trial, plain.conditions.price - charged, 0).sum(axis=0) / in_trial.sum(axis=0).clip(1)
        centres = np.where(in_trial.any(axis=0), centres, usual)
        depth = np.where(on_offer, panel.written - np.log(standing), panel.regular.depth).clip(max=0)
        untrusted = _as_control(plain, plain.conditions.price - centres - charged, depth)

        def conditions(moves: Floats) -> Conditions:
            others = (each for each in plain.conditions.for_drawn_prices().covariates if each.role != "timing")
            covariates = (*dip(panel, moves, sales.calendar), *others, untrusted)
            return Conditions(centres + moves, np.zeros(moves.shape), centres + moves, panel.on_sale, covariates)

        passed_on = (charged * drawn * in_trial).sum(axis=(0, 1)) / (drawn**2 * in_trial).sum(axis=(0, 1)).clip(1e-300)
        actual, trusted = conditions(charged), conditions(drawn * passed_on.clip(0, 1))
        components = tuple(components_of(panel, sales.calendar))
        offers = float(on_offer.sum() / scheduled.sum())
        return cls(
            panel, plain.items, plain.observed, components, actual, trusted, False, schedule, planned, offers, start
        )

    def history(self) -> HistoryEvidence | None:
        """That of the periods before the trial, if they allow a model."""
        if self.start < ASSUMED.fewest_before_trial or not (self.panel.units[: self.start] > 0).any(axis=(0, 1)).all():
            return None
        past = HistoryEvidence.of(self.panel.until(self.start))
        return past if past.panel.varying.any() else None

    @property
    def cells(self) -> Bools:
        return ~np.isnan(self.planned)

    @property
    def drawn(self) -> Floats:
        return np.nan_to_num(self.schedule.drawn)

    @property
    def followed(self) -> Bools:
        """Where the plan's price was charged."""
        return np.abs(self.panel.written - np.log(self.planned)) <= TOLERATED.same

    @property
    def carried_out(self) -> float:
        """The share of the plan's variation that reached the shelves."""
        drawn, charged = self.drawn[self.cells], (self.panel.written - np.log(self.planned))[self.cells]
        return float(drawn @ (drawn + charged) / (drawn @ drawn or 1))

    @property
    def tested(self) -> Bools:
        """The items whose price the plan varied."""
        return (np.abs(self.drawn) * self.cells).max(axis=(0, 1)) > TOLERATED.faint / 2

    @property
    def is_weak(self) -> bool:
        return self.carried_out < ASSUMED.least_carried_out

    def folds(self, count: int) -> Ints:
        """Every fold needs its share of the only periods that speak about prices."""
        folds, tried = super().folds(count), self.cells.any(axis=(1, 2))
        folds[tried] = np.arange(tried.sum()) % count
        return folds

    def findings(self) -> Iterator[Finding]:
        sales, counts, is_chain = self.panel.sales, self.cells.sum(axis=(0, 2)), len(self.panel.sales.stores) > 1
        length = counted(int(self.cells.any(axis=(1, 2)).sum()), sales.calendar.unit)
        where = f" in {counted(int((counts > 0).sum()), 'store')}" if is_chain else ""
        yield Finding("evidence_trial", figures={"extent": length + where})

        followed = self.followed.sum(axis=(0, 2))
        if (astray := followed < FAITHFUL * counts).any():
            figures = {
                "stores": picked(sales.stores, astray),
                "share": float(followed[astray].sum() / counts[astray].sum()),
            }
            yield Finding(
                "stores_off_plan" if is_chain else "shop_off_plan", figures=figures | {"count": int(astray.sum())}
            )
        if is_chain and (absent := (counts == 0) & self.panel.on_sale[-1].any(axis=1)).any():
            yield Finding(
                "stores_not_in_trial", figures={"stores": picked(sales.stores, absent), "count": int(absent.sum())}
            )
        if (late := self.schedule.delays != 0).any():
            most = int(max(self.schedule.delays, key=abs))
            delay = f"{counted(abs(most), sales.calendar.unit)} {'late' if most > 0 else 'early'}"
            delay = delay if len(set(self.schedule.delays[late])) == 1 else f"up to {delay}"
            where = "" if late.all() else f" in {counted(int(late.sum()), 'store')}"
            yield Finding("trial_shifted", figures={"delay": delay, "where": where})
        if self.offers:
            yield Finding("offers_in_trial", figures={"share": max(self.offers, 0.01)})
        if self.schedule.to_come:
            yield Finding("trial_unfinished", figures={"count": self.schedule.to_come})
        if (untried := self.panel.varying & ~self.tested & self.panel.on_sale[-1].any(axis=0)).any():
            yield Finding("not_tried", picked(sales.items, untried))


def _prices_before(panel: Panel, start: int) -> Floats:
    """Each store's regular ones."""
    if not panel.seen[:start].any():
        raise InputError("The sales begin with the trial, so they show no current prices. Add the periods before it.")
    latest = panel.until(start).regular.latest
    return np.where(np.isnan(latest), np.exp(panel.written[start]), latest)  # an item may be new in the trial


def _still_standing(actual: Panel, in_trial: Bools, standing: Floats) -> Panel:
    """A trial's prices are neither discounts nor the current ones: the regular prices from before it still stand."""
    untried = actual.repriced(in_trial, standing)
    return replace(
        untried,
        prices=actual.prices * (actual.money / untried.money)[:, None, None],
        written=actual.written,
        anchor=np.median(standing, axis=0),
    )


def _as_control(past: Evidence, moves: Floats, depth: Floats) -> Covariate:
    """The other movements of an item's price and of its rivals', with effects that need not be those of a price."""
    shares = past.items.shares
    before = np.concatenate([depth[:1], depth[:-1]])
    columns = [moves, of_others(moves, shares)] + (
        [depth, depth**2, before, of_others(depth, shares)] * bool(depth.any())
    )
    terms = (
        Term("other prices", 3.0, len(columns)),
        Term("other prices of each", 0.5, len(columns), own=True, learnt="together"),
    )
    return Covariate("earlier prices", np.stack(columns, axis=-1), terms)
