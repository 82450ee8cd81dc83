"""What the calendar does to sales: a trend, a drifting level, yearly waves, weekdays and hours."""

from dataclasses import dataclass

import numpy as np

from pbexp.common.arrays import Floats
from pbexp.demand.shop.assumptions import ASSUMED
from pbexp.demand.shop.holidays import holiday_columns, run_up_columns
from pbexp.demand.shop.terms import Prior, Term
from pbexp.panel.panel import Panel
from pbexp.sales.calendar import DAYS_IN, Calendar

YEAR = DAYS_IN["year"]


@dataclass(frozen=True, eq=False)
class Component:
    """Columns with one row a period, and the terms whose coefficients multiply them.

    A `recurring` one averages out in time, and the others leave their mark on today.
    """

    title: str
    columns: Floats
    terms: tuple[Term, ...]
    recurring: bool = True


def components(
    past: Calendar, periods: Calendar, timeless: bool = False, holidays: str | None = None
) -> list[Component]:
    """The components that the past can show, at these periods, which may lie beyond it."""
    asked = [] if holidays is None else _holidays(holidays, past, periods)
    if timeless:
        return asked
    found = _trends(past, periods) + asked
    if past.days is None or periods.days is None:
        return found
    if has_seasons(past):
        found += _seasons(periods.days, min(ASSUMED.all_waves, round(YEAR / DAYS_IN.get(past.unit, 1)) // 2))
    if past.unit in ("day", "hour", "period"):
        found.append(_cycle("weekday", np.floor(past.days) % 7, np.floor(periods.days) % 7))
    if past.unit in ("hour", "period"):
        found.append(_cycle("hour", np.floor(past.days * 24 + 1e-6) % 24, np.floor(periods.days * 24 + 1e-6) % 24))
    return found


def components_of(panel: Panel, periods: Calendar) -> list[Component]:
    return components(panel.sales.calendar, periods, panel.timeless, panel.holidays)


def has_seasons(past: Calendar) -> bool:
    """Within one year a season cannot be told from the drift, which then stands in for it."""
    return past.days is not None and past.unit != "year" and bool(np.ptp(past.days) > 1.1 * YEAR)


def wandering(prior: Prior, past: Calendar) -> float:
    """The variance that the drift adds to an item's log level with each step of the calendar."""
    drifts = [term for term in prior.terms if term.name in ("drift", "drift of each")]
    return sum(float(term.sd) ** 2 * term.size for term in drifts) / max(int(np.ptp(past.steps)), 1)


def _both(name: str, shared: Floats | float, own: Floats | float, size: int, learnt: bool = True) -> tuple[Term, Term]:
    """A term for all items, whose scale may be `learnt`, and one for each item's departure from it, whose scale is."""
    return Term(name, shared, size, learnt=learnt and "together"), Term(
        f"{name} of each", own, size, own=True, learnt="together"
    )


def _trends(past: Calendar, periods: Calendar) -> list[Component]:
    """The level stays where the past left it: growth is allowed for, but not counted on."""
    span = max(int(np.ptp(past.steps)), 1)
    progress = ((periods.steps - past.steps[0]) / span).clip(0, 1)[:, None]
    turns = int(np.clip(len(past) // ASSUMED.periods_a_turn, 2, ASSUMED.most_turns))
    ramps = (progress * turns - np.arange(turns)).clip(0, 1) - (1 - (np.arange(turns) + 0.5) / turns)
    stride = ASSUMED.drift_sd * np.sqrt(min(len(past), 400) / 50 / turns)
    return [
        Component("trend", progress - 0.5, _both("trend", *ASSUMED.trend_sds, 1, learnt=False), recurring=False),
        Component("trend", ramps, _both("drift", stride, stride / 2, turns), recurring=False),
    ]


def _seasons(days: Floats, waves: int) -> list[Component]:
    counts = np.arange(1, waves + 1).repeat(2)
    columns = np.sin(2 * np.pi * days[:, None] / YEAR * counts + np.pi / 2 * (np.arange(2 * waves) % 2))
    broad = counts <= ASSUMED.broad_waves
    shared, own = (sd / counts[broad] for sd in ASSUMED.season_sds)
    found = [Component("season", columns[:, broad], _both("season", shared, own, broad.sum()))]
    if fine := int((~broad).sum()):
        peaks = Term("peaks", ASSUMED.fine_wave_sd / np.sqrt(counts[~broad]), fine, learnt="together")
        found.append(Component("season", columns[:, ~broad], (peaks,)))
    return found


def _holidays(place: str, past: Calendar, periods: Calendar) -> list[Component]:
    """What all holidays do on average, how each departs from that, and the season before a feast that moves."""
    marks, run_ups = holiday_columns(place, past, periods), run_up_columns(place, past, periods)
    windows, each = marks.shape[1], marks.reshape(len(marks), -1)
    found = [
        Component("holidays", marks.sum(axis=2), _both("holidays", *ASSUMED.holiday_sds, windows)),
        Component("holidays", each, (Term("each holiday", ASSUMED.holiday_sds[0], each.shape[1], learnt="together"),)),
    ]
    if run_ups.size:
        found.append(Component("holidays", run_ups, _both("run-up", *ASSUMED.run_up_sds, run_ups.shape[1])))
    return found


def _cycle(name: str, past: Floats, places: Floats) -> Component:
    known = np.unique(past)
    columns = (places[:, None] == known) - (past[:, None] == known).mean(axis=0)
    return Component(name, columns, _both(name, *ASSUMED.cycle_sds, len(known), learnt=False))
