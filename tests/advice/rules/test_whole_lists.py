"""The rules through `recommend`, where they span the blocks of a catalogue or several zones."""

import numpy as np
import pandas as pd
import pytest

import pbexp

pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("ignore::pbexp.PbexpWarning")]


def sales_of(elasticities, levels):
    """Store × item. Each store's prices move around its level, and end on it."""
    rng, elasticities = np.random.default_rng(0), np.array(elasticities)
    week, store, item = np.indices((90, *elasticities.shape))
    factors = np.where(week < 80, rng.uniform(0.85, 1.15, week.shape)[week // 8, store, item], 1)
    columns = {"week": week + 1, "store": store, "item": item, "cost": np.full(week.shape, 2.5)}
    columns |= {
        "price": (np.array(levels)[store] * factors).round(2),
        "units": rng.poisson(900 * factors**elasticities),
    }
    return pd.DataFrame({name: column.ravel() for name, column in columns.items()})


def test_a_tolerance_holds_for_a_whole_catalogue_and_its_trade_off_goes_beyond():
    sales = sales_of([[-1.0, -1.2, -0.9, -1.3]], [5]).assign(category=lambda frame: frame["item"] // 2)
    found = pbexp.recommend(sales, cost="cost", keep=["units>=-4%", "index<=+6%"], trade_off=True)
    today = found.predict([5] * 4)["units"].sum()
    assert -0.04 <= found.answer.units.sum() / today - 1 < -0.035
    units, profit = np.array([(level.units, level.profit) for level in found.trade_off]).T
    assert len(units) >= 4 and (np.diff(units) > 0).all() and (np.diff(profit) < 0).all()
    assert units[0] < -0.045 and max(level.prices.mean() for level in found.trade_off) < 5 * 1.062


def test_zones_keep_their_order_unless_they_are_set_free():
    sales = sales_of([[-0.8, -1.0], [-4.5, -4.5]], [4.9, 5.1]).assign(
        zone=lambda frame: "z" + frame["store"].astype(str)
    )

    def gaps(**options):
        found = pbexp.recommend(sales, cost="cost", store="store", zone="zone", **options)
        cheap, dear = (np.array([found[zone].answer.prices, found[zone].safe_prices]) for zone in ("z0", "z1"))
        return dear - cheap

    assert (gaps() >= 0).all() and (gaps(free_zones=True) < 0).any()
