"""A trial's plan on the calendar of the sales, as it was carried out."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from pbexp.common.arrays import Bools, Floats, Ints
from pbexp.common.dialect import command, option
from pbexp.common.errors import InputError
from pbexp.panel.panel import Panel
from pbexp.panel.tolerances import TOLERATED
from pbexp.sales.calendar import DAYS_IN
from pbexp.sales.plan import Plan

LONGEST_DELAY = 91  # days, either way


@dataclass(frozen=True, eq=False)
class Schedule:
    """`planned` are the plan's prices, NaN where it has none, and `drawn` their random part, in logs.

    Each store ran the plan so many periods late as its `delays` say. `to_come` counts the periods that the sales lack.
    """

    planned: Floats
    drawn: Floats
    delays: Ints
    to_come: int

    @classmethod
    def of(cls, panel: Panel, plan: Plan) -> Self:
        sales, remedy = panel.sales, f"Give the file that {command('trial')} wrote."
        if plan.calendar is None or plan.period is None:
            raise InputError(f"The plan of {option('trial')} has no periods. {remedy}")
        prices = np.full((len(plan.calendar), len(sales.stores), len(sales.items)), np.nan)
        prices[plan.period, plan.store if plan.store is not None else slice(None), plan.item] = (
            plan.price if plan.store is not None else plan.price[:, None]
        )
        drawn = _random_part(np.log(prices), np.array(sales.zones or [""] * len(sales.stores)))
        if not (np.abs(drawn) > TOLERATED.faint / 2).any():
            raise InputError(f"The plan of {option('trial')} varies no price. {remedy}")

        delays = _delays(panel, plan.calendar.steps, np.log(prices))
        cubes, to_come = np.full((2, *panel.seen.shape), np.nan), len(plan.calendar)
        for delay in np.unique(delays):
            held, places = _overlap(panel, plan.calendar.steps + delay)
            for store in np.flatnonzero(delays == delay):
                cubes[:, places, store] = prices[held, store], drawn[held, store]
            to_come = min(to_come, len(plan.calendar) - len(held))
        if to_come == len(plan.calendar):
            raise InputError(
                f"The plan runs from {plan.calendar.labels[0]} to {plan.calendar.labels[-1]}, and the sales have none "
                f"of those periods: their last is {sales.calendar.labels[-1]}. Export them again once the trial has "
                "run."
            )
        return cls(cubes[0], cubes[1], delays, to_come)

    def on_offer(self, written: Floats, standing: Floats) -> Bools:
        """Where a promotion took the plan's place: a price well below it that is not simply another of the shop's.

        A store that keeps its old price, or charges the plan's other one, may do so because of what was drawn. Those
        cells must stay in the trial, or they would bias it.
        """
        logs = np.log(self.planned)
        usual = np.log(standing), np.fmin.reduce(logs, axis=0), np.fmax.reduce(logs, axis=0)
        is_usual = np.any([np.abs(written - each) <= TOLERATED.same for each in usual], axis=0)
        return np.asarray((written < logs - TOLERATED.deep) & ~is_usual)


def _overlap(panel: Panel, steps: Ints) -> tuple[Ints, Ints]:
    """The places of the periods that both have: among these steps, and in the sales."""
    _, held, places = np.intersect1d(steps, panel.sales.calendar.steps, return_indices=True)
    return held, places


def _delays(panel: Panel, steps: Ints, logs: Floats) -> Ints:
    """For each store, the least shift at which it charged the most of the plan's prices, if that is over half."""
    reach = max(round(LONGEST_DELAY / max(DAYS_IN.get(panel.sales.calendar.unit, 7), 1)), 1)
    shifts = np.array(sorted(range(-reach, reach + 1), key=abs))
    matches, cells = np.zeros((2, len(shifts), logs.shape[1]))
    varied = np.fmax.reduce(logs, axis=(0, 1)) - np.fmin.reduce(logs, axis=(0, 1)) > TOLERATED.faint
    for index, shift in enumerate(shifts):
        held, places = _overlap(panel, steps + shift)
        gaps = np.where(panel.seen[places] & varied, np.abs(panel.written[places] - logs[held]), np.nan)
        matches[index], cells[index] = (gaps <= TOLERATED.same).sum(axis=(0, 2)), np.isfinite(gaps).sum(axis=(0, 2))
    best = matches.argmax(axis=0)[None]
    is_plain = 2 * np.take_along_axis(matches, best, axis=0) > cells[0]
    return np.asarray(np.where(is_plain & (cells[0] > 0), shifts[best], 0)[0])


def _random_part(logs: Floats, zones: np.ndarray) -> Floats:
    """A price's departure from its store's average or, if each store keeps one price throughout, from its zone's."""
    given = ~np.isnan(logs)
    totals, counts = np.nansum(logs, axis=0), given.sum(axis=0)
    in_time = logs - totals / counts.clip(1)
    together = (zones[:, None] == zones).astype(float)
    between = logs - together @ totals / (together @ counts).clip(1)
    return np.where(together @ (np.abs(in_time) > TOLERATED.faint / 2).any(axis=0) > 0, in_time, between)
