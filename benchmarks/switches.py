"""Switch one optional part of pbexp off at a time, and show what gets worse. See docs/results.md.

Each part meets the simulated shops and the cases that it is meant for, and the real files. All comparisons are paired:
the same sales, with the part and without it. The model's terms are listed in `terms.py`.
"""

import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass, field
from functools import cache
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from benchmarks import outside
from benchmarks.measure import DATA, Rows
from pbexp import PbexpWarning, read_sales, recommend
from pbexp.advice.advise import fitted
from pbexp.advice.decision import Decision
from pbexp.advice.held_out import LastStretch
from pbexp.advice.request import Request, market_in
from pbexp.advice.rules import Rules
from pbexp.advice.rules.values import ItemLimits
from pbexp.common.arrays import Floats
from pbexp.demand.shop import FittedModel
from pbexp.markets.shops import simulate
from pbexp.sales.sales import Sales

CASES = DATA.parent / "cases"
SHOPS_OF_A_KIND, ITEMS, WEEKS, NOISE = 10, 6, 104, 0.2
FIRST_SEED = 7000  # the model was developed on seeds below 100
REAL: dict[str, tuple[str, dict[str, Any]]] = {
    "juice": ("orange_juice.csv", {"cost": "cost"}),
    "tuna": ("tuna.csv", {"cost": "WHPRIC*"}),
    "cheese": ("cheese.csv", {"store": "RETAILER"}),
    "cafe": ("cafe.csv", {}),
}
NOTICEABLE = 0.003  # a smaller change of a real file's forecast error or gain is not shown


@dataclass(frozen=True, eq=False)
class Switch:
    """Within `off()`, pbexp runs without the part. It `fires` in a model that makes use of it.

    `kinds` name the shops that it is meant for: any of `pbexp generate --market shop-KIND`, or one of the outside
    simulators, without its `promo` column. Each of the `cases` says whether its answer is right.
    """

    name: str
    off: Callable[[], AbstractContextManager[object]]
    fires: Callable[[FittedModel], bool]
    kinds: tuple[str, ...] = ()
    cases: Mapping[str, Callable[[], bool]] = field(default_factory=dict)


class Score(NamedTuple):
    """In one shop, averaged over its worlds: the true gains of the best guess and of the list to act on, whether that
    list loses, and whether the best guess's interval holds.
    """

    guessed: float
    acted_on: float
    loses: float
    holds: float


class RealAnswer(NamedTuple):
    model: FittedModel
    forecast_error: float
    gain: tuple[float, float, float]


def decided(sales: Sales, request: Request) -> Decision:
    model = fitted(sales, request)
    return Decision.of(market_in(model, np.ones(len(model.sales.stores), dtype=bool), request))


def case(name: str, reading: Mapping[str, Any] | None = None, **options: Any) -> Decision:
    """The decision for a file in ../shared/cases, with its costs if it has any."""
    with (CASES / name).open() as file:
        costs = {"cost": "cost"} if "cost" in file.readline().strip().split(",") else {}
    return decided(read_sales(CASES / name, **(costs | dict(reading or {}))), Request.of(**options))


def forecast_holds(name: str, plan: str, units: float) -> bool:
    """Whether a case's forecast holds so many units for the plan's first item, in its best period."""
    forecast = recommend(CASES / name).predict(CASES / plan)
    best = forecast[forecast["item"] == forecast["item"].iloc[0]].nlargest(1, "units").iloc[0]
    return bool(best["units_lower"] <= units <= best["units_upper"])


def _score(decision: Decision, truths: Sequence[Callable[[Floats], Any]], current: Floats) -> Score:
    """An item that is held stays at its true `current` price, whatever pbexp took that to be."""
    held = decision.market.constraints.shelf.fixed
    best, safe = (np.where(held, current, prices) for prices in (decision.best.prices, decision.safe_prices))
    guessed = np.array([gain(best) for gain in truths])
    acted_on = np.array([gain(safe) if decision.safe else 0.0 for gain in truths])
    holds = (decision.gain.lower <= guessed) & (guessed <= decision.gain.upper)
    return Score(guessed.mean(), acted_on.mean(), float(np.mean(acted_on < -outside.ROUNDING)), holds.mean())


def scores(kind: str) -> list[Score]:
    return list(_outside(kind) if kind in outside.SIMULATORS else _simulated(kind))


def _simulated(kind: str) -> Iterator[Score]:
    for seed in range(FIRST_SEED, FIRST_SEED + SHOPS_OF_A_KIND):
        shop = simulate(kind, ITEMS, WEEKS, NOISE, np.random.RandomState([seed, *kind.encode()]))
        decision = decided(shop.sales, Request(rules=Rules(shop.truth.lower, shop.truth.upper)))
        yield _score(decision, [truth.gain for truth in shop.truths.values()], shop.truth.current)


def _outside(simulator: str) -> Iterator[Score]:
    for shop in outside.shops(simulator, with_promo=False) if outside.SHOPS.is_dir() else ():
        rows = pd.read_csv(shop.limits, index_col="item").to_dict("index")
        sales = read_sales(shop.sales, cost={str(item): row["cost"] for item, row in rows.items()})
        limits = {str(item): ItemLimits(row["min"], row["max"], current=row["current"]) for item, row in rows.items()}
        current = np.array([row["current"] for row in rows.values()])
        yield _score(decided(sales, Request(rules=Rules(limits=limits))), [shop.gain], current)


def _real(label: str) -> RealAnswer:
    decision = decided(real_sales(label), Request())
    model, gain = decision.market.model, decision.gain
    last = LastStretch.of(model, decision.market.stores)
    return RealAnswer(model, last.error if last else np.nan, (gain.expected, gain.lower, gain.upper))


@cache
def real_sales(label: str) -> Sales:
    name, reading = REAL[label]
    return read_sales(DATA / name, **reading)


_scores_with_all, _real_with_all = cache(scores), cache(_real)


def _in_shops(switch: Switch) -> list[str]:
    with_it = [score for kind in switch.kinds for score in _scores_with_all(kind)]
    with switch.off():
        without = [score for kind in switch.kinds for score in scores(kind)]
    if not with_it:
        return [""] * 5
    on, off = (Score(*np.mean(each, axis=0)) for each in (with_it, without))
    return [
        ", ".join(f"`{kind}`" for kind in switch.kinds),
        f"{on.guessed:+.1%} → {off.guessed:+.1%}",
        f"{on.acted_on:+.1%} → {off.acted_on:+.1%}",
        f"{on.loses:.0%} → {off.loses:.0%}",
        f"{on.holds:.0%} → {off.holds:.0%}",
    ]


def _in_cases(switch: Switch) -> str:
    if not switch.cases or not CASES.is_dir():
        return ""
    right = [name for name, is_right in switch.cases.items() if is_right()]
    with switch.off():
        spoilt = [name for name in right if not switch.cases[name]()]
    return (
        ", ".join([*spoilt, *(f"{name} (wrong with it too)" for name in switch.cases if name not in right)]) or "none"
    )


def _in_real_files(switch: Switch) -> list[str]:
    if not DATA.is_dir():
        return ["not measured", ""]
    fired, changes = [label for label in REAL if switch.fires(_real_with_all(label).model)], []
    for label in fired:
        on = _real_with_all(label)
        with switch.off():
            off = _real(label)
        if abs(off.forecast_error - on.forecast_error) > NOTICEABLE:
            changes.append(f"{label} error {on.forecast_error:.1%} → {off.forecast_error:.1%}")
        if np.abs(np.subtract(off.gain, on.gain)).max() > 10 * NOTICEABLE:
            changes.append(f"{label} gain {' → '.join(map(_spelled, (on.gain, off.gain)))}")
    return [f"{len(fired)} of {len(REAL)}", "; ".join(changes)]


def _spelled(gain: tuple[float, float, float]) -> str:
    return "{:+.0%} ({:+.0%} to {:+.0%})".format(*gain)


def rows(switches: Sequence[Switch]) -> Rows:
    """Each figure is given with the part, and then without it."""
    in_shops = ["shops", "true gain of the best guess", "of the list to act on", "supported losses", "interval holds"]
    yield ["without", *in_shops, "cases that go wrong", "fires on real files", "and there"]
    for switch in switches:
        with warnings.catch_warnings(action="ignore", category=PbexpWarning):
            row = [switch.name, *_in_shops(switch), _in_cases(switch), *_in_real_files(switch)]
        yield row
