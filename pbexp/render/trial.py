"""A planned trial: the plan as CSV, and what to expect of it in words or as JSON."""

import json
from collections.abc import Mapping
from typing import Any, TypeAlias

import numpy as np

from pbexp.advice.thresholds import THRESHOLDS
from pbexp.advice.trial.trial import Trial
from pbexp.common.errors import counted
from pbexp.render.text import amount, columns, csv_text, decimals_for, number, printable

Trials: TypeAlias = Mapping[tuple[str, str], Trial]  # by group and zone


def plan_as_csv(trials: Trials, by: str | None) -> str:
    return csv_text(plan_rows(trials, by))


def plan_rows(trials: Trials, by: str | None) -> list[list[Any]]:
    """The header and the rows, with a first column for the groups of `by`."""
    rows: list[list[Any]] = []
    names = ["period", *(["store"] if any(trial.stores != ("",) for trial in trials.values()) else []), "item", "price"]
    for (group, _), trial in trials.items():
        table = trial.table()
        cells = (table.get(name, [""] * len(table["price"])) for name in names)
        rows += [[*([group] if by else []), *row] for row in zip(*cells, strict=True)]
    return [[*([by] if by else []), *names], *rows]


def summary_as_text(trials: Trials) -> str:
    return "\n".join(
        f"{printable(_name(key))}\n{_summary(trial)}" if any(key) else _summary(trial) for key, trial in trials.items()
    )


def summary_as_json(trials: Trials) -> str:
    records = [({"group": _name(key)} if any(key) else {}) | _record(trial) for key, trial in trials.items()]
    return json.dumps({"groups": records} if "group" in records[0] else records[0], indent=2, allow_nan=False) + "\n"


def _name(key: tuple[str, str]) -> str:
    return " / ".join(filter(None, key))


def _items(trial: Trial) -> dict[str, np.ndarray]:
    return {
        "current_price": trial.current,
        "low_price": trial.prices.min(axis=(0, 1)),
        "high_price": trial.prices.max(axis=(0, 1)),
        "width_now": trial.widths * trial.current,
        "width_after": trial.later_widths * trial.current,
    }


def _record(trial: Trial) -> dict[str, Any]:
    values = _items(trial)
    return {
        "periods": trial.periods,
        "spells": trial.spells.lengths.tolist(),
        "objective": trial.objective,
        "cost": trial.cost,
        "benefit": trial.benefit,
        "worthwhile": trial.worth > 0,
        "chance_supported": trial.supported,
        "chance_needless": trial.needless,
        "items": [
            {"item": item} | {name: float(each[j]) if np.isfinite(each[j]) else None for name, each in values.items()}
            for j, item in enumerate(trial.items)
        ],
        "warnings": list(trial.warnings),
    }


def _summary(trial: Trial) -> str:
    money = f",.{decimals_for(trial.current)}f"
    table = [
        [name.replace("_", " "), *(number(value, money) for value in each)] for name, each in _items(trial).items()
    ]
    return "\n".join(sentences(trial)) + "\n\n" + columns(list(zip(["item", *trial.items], *table, strict=True)))


def sentences(trial: Trial) -> list[str]:
    """What to expect of it."""
    calendar = trial.spells.calendar
    where = f" in {len(trial.stores):,} stores" if len(trial.stores) > 1 else ""
    share = abs(trial.cost) / (trial.earnings * trial.periods or 1)
    return [
        f"A trial of {counted(trial.periods, calendar.unit)}{where}, from {calendar.labels[0]} to "
        f"{calendar.labels[-1]} in {counted(len(trial.spells.lengths), 'spell')}, "
        f"{'is' if trial.worth > 0 else 'is not'} worth {'its cost' if trial.cost > 0 else 'running'}.",
        f"It should {'cost' if trial.cost >= 0 else 'earn'} {amount(abs(trial.cost))} in {trial.objective}, "
        f"{share:.1%} of what the current prices earn in that time.",
        f"Acting on it should earn {amount(abs(trial.benefit))} {'more' if trial.benefit >= 0 else 'less'} within two "
        "years than acting on today's verdict.",
        f"The chance that it settles the verdict is at best {trial.supported + trial.needless:.0%}: "
        f"{trial.supported:.0%} that it supports a change, and {trial.needless:.0%} that it shows less than "
        f"{THRESHOLDS.slight:.0%} to gain.",
        _narrowing(trial),
    ]


def _narrowing(trial: Trial) -> str:
    known = np.isfinite(trial.widths + trial.later_widths)
    now, later = (each[known].sum() / max(known.sum(), 1) for each in (trial.widths, trial.later_widths))
    if not now:
        return f"The best prices' intervals should then be {np.nanmean(trial.later_widths):.0%} of the price wide."
    if abs(later - now) < 0.01:
        return f"The best prices' intervals should stay about {later:.0%} of the price wide."
    change = f"from {now:.0%} of the price to {later:.0%}"
    if later < now:
        return f"The best prices' intervals should get {1 - later / now:.0%} narrower, {change}."
    return f"The best prices' intervals may widen {change} on average, since the trial may show history to be wrong."
