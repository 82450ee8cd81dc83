"""What a recommendation rests on, and how far that can be trusted."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from pbexp.advice.market import Market
from pbexp.advice.uplift import Evidence
from pbexp.common.arrays import Bools
from pbexp.common.errors import counted, listing, named
from pbexp.demand.shop.averaging import ModelAverage
from pbexp.demand.shop.evidence import Instrumented, Tried
from pbexp.demand.shop.evidence.instrument import STRONG
from pbexp.demand.shop.today import Zone

FAITHFUL = 0.8  # a store that charged fewer of the plan's prices did not follow it
CARRIED_OUT = 0.25  # the least share of the plan's variation that must have reached the shelves
CONTRADICTION = 2.0  # standard errors


@dataclass(frozen=True)
class Findings:
    """The `statement` goes into the verdict, and an `objection` rules out support."""

    evidence: Evidence
    statement: str
    warnings: tuple[str, ...] = ()
    objection: str | None = None

    @classmethod
    def of(cls, model: ModelAverage) -> "Findings":
        if isinstance(model.past, Tried):
            return _of_trial(model.past)
        if isinstance(model.past, Instrumented):
            return _of_instrument(model.past)
        return cls("history", f"The evidence is history alone. {_suggestion(model)}".strip())

    def for_list(self, market: Market) -> "Findings":
        """With a word on where history alone is wrong about this price list."""
        past = market.model.past
        if not isinstance(past, Tried | Instrumented) or not past.history or self.objection:
            return self
        tried = past.varied if isinstance(past, Tried) else ~past.weak
        return replace(self, statement=f"{self.statement} {self._contradiction(market, past.history, tried)}".strip())

    def _contradiction(self, market: Market, history: ModelAverage, tried: Bools) -> str:
        """A sentence if the two disagree about the average elasticity, or else about some items' own."""
        zones = {name: Zone.of(history.fits[name], market.stores) for name in history.forms}
        draws = history.draws(market.plain.count, np.random.default_rng(0))
        before = replace(market.plain, zones=zones, weights=history.forms, means=history.means(), draws=draws)
        new, old = market.elasticities()[1], replace(market, plain=before).elasticities()[1]
        compared = (
            tried & history.past.panel.varying & ~market.constraints.shelf.fixed & np.isfinite((new + old).sum(0))
        )
        if not compared.any():
            return ""
        new, old = (np.column_stack([each[:, compared], each[:, compared].mean(axis=1)]) for each in (new, old))
        scores = np.abs(new.mean(axis=0) - old.mean(axis=0)) / np.sqrt(new.var(axis=0) + old.var(axis=0))
        if scores[-1] > CONTRADICTION:
            return (
                f"The {self.evidence} contradicts history: it finds an average elasticity of {new[:, -1].mean():.1f}, "
                f"where history alone gives {old[:, -1].mean():.1f}."
            )
        odd = scores[:-1] ** 2 > CONTRADICTION**2 + 2 * np.log(
            compared.sum()
        )  # the largest of many is larger by chance
        items = np.array(market.constraints.shelf.items)[compared]
        return f"The {self.evidence} contradicts history about {named(items, odd)}." if odd.any() else ""


def _suggestion(model: ModelAverage) -> str:
    panel, cost = model.past.panel, model.past.panel.sales.cost
    if cost is None or not panel.varying.any() or len(np.unique(cost)) <= 2 * len(panel.varying):
        return ""
    if Instrumented.by(model, [cost]).typical_strength < STRONG:
        return ""
    return (
        "Prices follow costs here: if costs do not follow demand or promotions, name their column with --instrument "
        "to check this."
    )


def _of_instrument(past: Instrumented) -> Findings:
    sales, strength = past.panel.sales, past.typical_strength
    instruments = listing(sales.instruments)
    statement = (
        f"The evidence is an instrument: only the price changes that {instruments} explains. Its strength is "
        f"F = {strength:,.1f} for the middle item, where {STRONG} is the least to trust."
    )
    warning = (
        f"The instrument {instruments} is weak for {named(sales.items, past.weak)}: it explains too little of the "
        f"price (F from {past.strengths[past.weak].min(initial=STRONG):.1f}), so the intervals are wide. "
        "Find a stronger one, or run a trial."
    )
    objection = "the instrument is too weak to show what prices do" if strength < STRONG else None
    return Findings("instrument", statement, (warning,) if past.weak.any() else (), objection)


def _of_trial(past: Tried) -> Findings:
    periods, stores = past.in_trial.any(axis=(1, 2)).sum(), past.in_trial.any(axis=(0, 2)).sum()
    where = f" in {counted(stores, 'store')}" if len(past.panel.sales.stores) > 1 else ""
    unit = past.panel.sales.calendar.unit
    statement = f"The evidence is a trial of {counted(periods, unit)}{where}; history gives only levels and seasons."
    objection = "too little of the trial's plan was carried out" if past.carried_out < CARRIED_OUT else None
    return Findings("trial", statement, tuple(_about_trial(past)), objection)


def _about_trial(past: Tried) -> Iterator[str]:
    sales, counts = past.panel.sales, past.in_trial.sum(axis=(0, 2))
    kept = past.followed.sum(axis=(0, 2))
    if (astray := kept < FAITHFUL * counts).any():
        names = np.array(sales.stores)[astray]
        who = f"{counted(len(names), 'store')} ({listing(names)})" if len(sales.stores) > 1 else "The shop"
        yield (
            f"{who} did not follow the plan, and charged {kept[astray].sum() / counts[astray].sum():.0%} of its "
            "prices. The result compares what was planned, so this widens the intervals and does not bias it."
        )
    if len(sales.stores) > 1 and (absent := (counts == 0) & past.panel.on_sale[-1].any(axis=1)).any():
        yield f"The trial has no sales of {counted(absent.sum(), 'store')} ({listing(np.array(sales.stores)[absent])})."
    if past.to_come:
        yield (
            f"The sales lack {counted(past.to_come, 'period')} of the plan. If it is still running, let it finish: "
            "stopping at the first good result overstates the gain."
        )
    if (untried := past.panel.varying & ~past.varied & past.panel.on_sale[-1].any(axis=0)).any():
        yield (
            f"The trial did not vary the price of {named(sales.items, untried)}, so its effect is guessed from the "
            "other items'. Keep that price with --hold, or try it too."
        )
