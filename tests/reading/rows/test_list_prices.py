import numpy as np
import pandas as pd
import pytest

from pbexp.reading import read_sales


def orders(seed, bulk=0.2, retail=0.0):
    """A list price of 8 that is 7 on days 30 to 36 and 9 from day 60. Orders of 40 or more pay an eighth less."""
    random = np.random.default_rng(seed)
    day = np.sort(random.integers(0, 90, 1500))
    listed = np.select([day >= 60, (day >= 30) & (day <= 36)], [9.0, 7.0], 8.0)
    kind = random.choice(3, len(day), p=[1 - bulk - retail, bulk, retail])
    units = np.where(kind == 1, random.integers(40, 90, len(day)), random.integers(1, 9, len(day)))
    date = pd.Timestamp("2024-01-01") + pd.to_timedelta(day * 1440 + random.integers(480, 1080, len(day)), "min")
    frame = pd.DataFrame({"date": date, "item": "mug", "price": listed * np.array([1, 0.875, 2])[kind], "units": units})
    return frame, pd.Series(listed).groupby(day).first()


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("retail", [0, 0.2])
def test_changes_of_the_list_price_are_kept_and_tiers_are_not(seed, retail):
    frame, listed = orders(seed, retail=retail)
    sales = read_sales(frame.sample(frac=1, random_state=0))
    assert sales.price.tolist() == listed.tolist()
    assert sales.units.sum() == frame.units.sum()
    assert not np.nan_to_num(sales.bulk).any()
    assert "quantity_discounts" in [each.code for each in sales.findings]


def test_a_week_averages_the_list_prices_of_its_days():
    frame, listed = orders(4)
    prices = read_sales(frame, every="week").price
    assert (prices[:4].tolist(), 7 < prices[4] < 8, prices[-1]) == ([8] * 4, True, listed.iloc[-1])


def test_coupons_are_no_tiers():
    frame, _ = orders(5, bulk=0)
    frame.loc[::4, "price"] *= 0.9
    sales = read_sales(frame)
    assert sales.price @ sales.units == pytest.approx(frame.price @ frame.units)


def test_an_item_whose_orders_agree_on_no_price_keeps_its_discount():
    frame, _ = orders(6)
    frame["price"] *= np.random.default_rng(0).uniform(0.97, 1.03, len(frame))
    assert np.nanmean(read_sales(frame).bulk) == pytest.approx(0.125, abs=0.02)


def test_averaged_and_divided_prices_remember_their_cents(long):
    assert read_sales(orders(7, bulk=0)[0].eval("price = price + 0.25"), every="week").decimals == 2
    weighed = long.assign(units=long.units / 997, takings=(long.price * long.units / 997).round(2))
    sales = read_sales(weighed[weighed.units > 1].drop(columns="price"), revenue="takings")
    assert (sales.decimals, sales.price.tolist()) == (2, long.price[weighed.units > 1].tolist())


def test_cheaper_days_that_sell_more_are_no_discount():
    price = np.random.default_rng(8).choice([2.0, 3.0], 70)
    days = pd.DataFrame({"date": pd.date_range("2024-01-01", periods=70), "price": price, "units": 900 / price**2})
    assert np.isnan(read_sales(days, every="week").bulk).all()
