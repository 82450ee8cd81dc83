"""The model's optional terms and doubts, each with the way to switch it off and what it is meant for."""

from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from functools import partial
from typing import Any
from unittest import mock

import numpy as np

from benchmarks.measure import Rows
from benchmarks.switches import CASES, Switch, case, forecast_holds, rows
from pbexp import recommend
from pbexp.demand.shop import ASSUMED, FittedModel, conditions, design, disagreement, lasting, shifts
from pbexp.demand.shop.own_changes import Share
from pbexp.demand.shop.round_prices import STEP
from pbexp.demand.shop.terms import Term

Off = Callable[[], AbstractContextManager[object]]


@contextmanager
def _assuming(**values: Any) -> Iterator[None]:
    with mock.patch.dict(vars(ASSUMED), values):
        yield


def _returning(owner: object, name: str, value: object) -> Off:
    return lambda: mock.patch.object(owner, name, return_value=value)


def _without_covariate(name: str) -> Off:
    return _returning(conditions, name, ())


def _has(term: str) -> Callable[[FittedModel], bool]:
    """Whether the term is more likely in the model than not."""
    return lambda model: model.inclusion(term) > 0.5


def _always(model: FittedModel) -> bool:
    return True


def _without_price_term(unwanted: Term) -> Off:
    terms_of = design.Design.price_terms.func  # type: ignore[attr-defined]
    others = property(lambda self: tuple(term for term in terms_of(self) if term is not unwanted))
    return lambda: mock.patch.object(design.Design, "price_terms", others)


def _without_near_optimality() -> AbstractContextManager[object]:
    return mock.patch.object(FittedModel, "near_optimal", lambda self, plain, stores, pricing: plain)


def _without_errors(name: str) -> Off:
    return lambda: mock.patch.object(disagreement, name, lambda found, _: np.zeros((0, *[len(found.prices)] * 2)))


def _step_is_seen() -> bool:
    total = recommend(CASES / "model/threshold.csv", cost="cost").predict_total(CASES / "model/threshold_plan.csv")
    units = total.set_index("measure").loc["units"]
    return bool(units["lower"] <= -0.22 <= units["upper"])


def _no_rise_is_supported() -> bool:
    decision = case("advice/season_priced.csv", lasting=1)
    return bool((decision.safe_prices <= decision.market.baseline).all())


def _juice_stays_near() -> bool:
    return not case("../data/orange_juice.csv", max_change="60%").supported


TERMS = (
    Switch(
        "the doubt about what lasts",
        lambda: mock.patch.object(lasting.LastingBelief, "of", return_value=lasting.LastingBelief.known(1.0)),
        _always,
        ("promoted", "settled"),
    ),
    Switch(
        "the shop's own lasting changes",
        _returning(lasting, "realised_shares", (Share(), Share())),
        _always,
        ("promoted", "pyblp"),
    ),
    Switch(
        "the doubt far from the prices seen",
        partial(_assuming, bend_sd=0.0),
        _always,
        ("promoted",),
        {"juice with `--max-change 60%`": _juice_stays_near},
    ),
    Switch("near-optimality", _without_near_optimality, _always, ("settled", "pyblp")),
    Switch("the jackknife", _without_errors("_jackknife"), _always, ("seasonal-produce",)),
    Switch("Hausman's contrasts", _without_errors("_hausman"), _always, ("stray-prices",)),
    Switch("the attenuations", _without_price_term(design.ATTENUATION), _has(design.ATTENUATION.name), ("pypricing",)),
    Switch(
        "each item's regular elasticity",
        _without_price_term(design.REGULAR_OF_EACH),
        _has(design.REGULAR_OF_EACH.name),
        ("pypricing",),
    ),
    Switch("stray prices", _without_covariate("stray_prices"), _has(conditions.STRAY), ("stray-prices", "coupons")),
    Switch(
        "the step at a round price",
        _without_covariate("round_prices"),
        _has(STEP.name),
        cases={"`threshold.csv`": _step_is_seen},
    ),
    Switch("the dip", _without_covariate("dip"), _has("dip"), ("stockpiling",)),
    Switch("shifts of the range", partial(_assuming, most_shifts=0), _has(shifts.SHIFTS), ("slump", "tax-switch")),
    Switch(
        "shifts of an item",
        _without_covariate("item_shifts"),
        _has(shifts.ITEM_SHIFTS),
        ("shrunk-packs", "seasonal-produce"),
    ),
    Switch("shifts of a store", _without_covariate("store_shifts"), _has(shifts.STORE_SHIFTS)),
    Switch(
        "seasonal prices",
        _without_covariate("seasonal_prices"),
        _has("seasonal prices"),
        ("seasonal",),
        {"`season_priced.csv`": _no_rise_is_supported},
    ),
    Switch(
        "yearly peaks",
        _without_covariate("peaks"),
        _has("yearly peaks"),
        cases={"`xmas.csv`": partial(forecast_holds, "advice/xmas.csv", "advice/xmas_plan.csv", 750)},
    ),
    Switch("openings", _without_covariate("openings"), _has("openings"), ("launches",)),
    Switch("the range on sale", _without_covariate("range_on_sale"), _has("range"), ("launches",)),
)


def run() -> Rows:
    yield from rows(TERMS)
