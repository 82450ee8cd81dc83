import io

import numpy as np
import pandas as pd
import pytest

from pbexp.markets import example
from pbexp.markets.shops import ShopTruth


@pytest.fixture(scope="module")
def sales():
    return pd.read_csv(io.StringIO("".join(example.example_lines())), parse_dates=["week"])


def by_week(sales, column):
    return sales.pivot(index="week", columns="product", values=column)[list(example.MENU)]


def test_the_prices_look_like_a_menus(sales):
    prices = by_week(sales, "price")
    assert (list(sales), prices.shape) == (["week", "product", "price", "units", "cost"], (156, 5))
    assert prices.equals(prices.round(1))
    assert (prices.diff() == 0).mean().min() > 0.6
    assert 0.05 < (prices < 0.9 * prices.rolling(7, center=True).median()).mean(axis=None) < 0.15
    assert (prices.tail(3) == example.PRICES).all(axis=None)


def test_iced_tea_sells_in_summer(sales):
    tea = by_week(sales, "units")["Iced tea"]
    assert tea[tea.index.month == 7].mean() > 2 * tea[tea.index.month == 1].mean()


def test_a_regression_that_allows_for_seasons_finds_a_gain_of_several_percent(sales):
    angle = 2 * np.pi * np.arange(156) / 52.18
    waves = [wave(k * angle) for k in (1, 2, 3) for wave in (np.sin, np.cos)]
    design = np.column_stack([np.log(by_week(sales, "price")), np.ones(156), *waves])
    fitted = np.linalg.lstsq(design, np.log(by_week(sales, "units")), rcond=None)[0]
    model = ShopTruth(example.PRICES, example.COSTS, lambda prices: np.exp(np.log(prices) @ fitted[:5] + fitted[5]))
    assert ShopTruth(example.PRICES, example.COSTS, example.usual_units).gain(model.best) > 0.035


def test_the_cafe_trades_on_under_a_price_list_or_a_plan_of_weeks(pbexp, sales, tmp_path):
    def later(plan):
        (tmp_path / "plan.csv").write_text(plan)
        return pbexp("example", "--plan", tmp_path / "plan.csv")

    table = pd.read_csv(io.StringIO(later("item,price\nLatte,2.90\n").out), parse_dates=["week"])
    assert table.head(len(sales)).equals(sales)
    prices, units = (by_week(table, column) for column in ("price", "units"))
    assert (prices[156:] == np.where(prices.columns == "Latte", 2.9, example.PRICES)).all(axis=None)
    assert len(units) == 168 and units["Latte"][156:].min() > units["Latte"][153:156].max()

    table = pd.read_csv(io.StringIO(later("period,item,price\n2026-01-05,Espresso,3\n").out))
    assert by_week(table, "price")["Espresso"][156:].tolist() == [2.4, 3]
    assert "three years that follow" in later("period,item,price\n2036-01-07,Espresso,3\n").err
