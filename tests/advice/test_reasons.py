from dataclasses import replace
from functools import cache
from types import SimpleNamespace

import numpy as np
import pytest

from pbexp.advice.reasons import NOT_SURE, reasons_for
from pbexp.advice.request import Request, market_in
from pbexp.advice.rules import Rules
from tests.shops import advised, noisy, table

ITEMS = ["salt", "jam", "wine", "own tea", "fine tea", "lamp", "oil", "bags"]
TODAY = np.array([2.0, 4.0, 10.0, 2.0, 5.0, 20.0, 6.0, 1.0])
COSTS = np.array([1.0, 3.0, 3.0, 1.0, 1.0, 14.0, 1.0, 0.5])
ELASTICITIES = np.diag([-0.4, -2.0, -3.5, -3.0, -1.3, -1.5, -1.2, -1.0])
ELASTICITIES[4, 3], ELASTICITIES[6, 5] = 0.9, -1.2  # fine tea takes the customers of own tea, and lamps burn oil
VOLUMES = np.array([400, 300, 100, 300, 300, 50, 400, 100])


def true_units(prices):
    return VOLUMES * np.exp(np.log(prices / TODAY) @ ELASTICITIES.T)


@cache
def model():
    """Only for the range of past prices. The reasons are judged on the true demand."""
    rng = np.random.default_rng(5)
    prices = (TODAY * rng.uniform(0.88, 1.12, (40, len(ITEMS)))).round(2)
    prices[-8:], prices[:, -1] = TODAY, TODAY[-1]
    units = noisy(rng, true_units(prices))
    return advised(table(prices, units, items=ITEMS, costs=COSTS), model="power").basis.market.model


def reasons(changes, **rules):
    market = market_in(model(), np.ones(1, dtype=bool), Request(rules=Rules(**rules), lasting=1))
    items = model().sales.items
    places = [ITEMS.index(item) for item in items]
    truth = SimpleNamespace(units=lambda prices: true_units(prices[..., np.argsort(places)])[..., places])
    prices = np.array([changes.get(item, price) for item, price in zip(items, TODAY[places], strict=True)])
    return dict(zip(items, reasons_for(replace(market, today=truth), prices), strict=True))


@pytest.mark.parametrize(
    ("item", "price", "reason"),
    [
        ("salt", 2.1, "few customers leave"),
        ("jam", 4.2, "the higher margin outweighs the lost sales"),
        ("wine", 9.5, "sells enough more to pay for the cut"),
        ("own tea", 2.1, "moves customers to fine tea"),
        ("lamp", 19.0, "brings more sales of oil"),
        ("salt", 1.9, "offsets the risk of the other changes"),
    ],
)
def test_a_change_is_put_down_to_what_makes_it_pay(item, price, reason):
    assert reasons({item: price})[item] == reason


def test_a_price_that_would_go_further_names_its_limit():
    highest = model().standing(np.ones(1, dtype=bool)).highest.round(2)[model().sales.items.index("salt")]
    assert reasons({"salt": highest})["salt"] == "few customers leave; held at the highest price ever charged"
    assert "5%" in reasons({"salt": 2.1}, max_change="5%")["salt"].partition("; held at ")[2]
    assert "salt" in reasons({"salt": 2.1}, rules=["salt <= own tea + 0.1"])["salt"].partition("; held by ")[2]


def test_a_price_that_only_a_rule_moves_names_the_rule():
    assert "75%" in reasons({"wine": 12.0}, min_margin={"wine": "75%"})["wine"].partition("set at ")[2]
    assert "units" in reasons({"jam": 4.1, "salt": 1.88}, keep="units")["salt"].partition("set by ")[2]


def test_a_price_that_stays_says_why():
    kept = reasons({"salt": 2.1}, hold=["jam"], p_min={"wine": 10.0})
    assert (kept["jam"], kept["bags"], kept["lamp"]) == ("held as asked", "only one price was ever charged", NOT_SURE)
    assert kept["wine"].startswith("a cut is stopped at ")
    assert reasons({"salt": 2.1}, max_changes=1)["jam"].startswith("a rise is stopped by ")
    assert reasons({})["salt"] == NOT_SURE
