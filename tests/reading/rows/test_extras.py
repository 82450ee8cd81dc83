import calendar

import numpy as np
import pytest


@pytest.mark.parametrize(("yes", "no"), [(1, 0), ("Yes", "no"), ("TRUE", "FALSE"), ("x", ""), (1, "")])
def test_a_flag_in_any_spelling(sales, long, yes, no):
    control = sales(long.assign(**{"On Promo": [yes, no, no] * 20})).controls["On Promo"]
    assert (control.values.tolist(), control.levels, control.asked) == ([1, 0, 0] * 20, None, False)


def test_numbers_shares_and_categories(sales, long):
    frame = long.assign(heat=["1,5", "", "-2"] * 20, cut=["10%", "0%", "5 %"] * 20, sky=["sun", "", "Rain"] * 20)
    frame.loc[0, "sky"] = "SUN"
    controls = sales(frame, control=["heat", "cut", "sky"]).controls
    np.testing.assert_array_equal(controls["heat"].values[:3], [1.5, np.nan, -2])
    assert controls["cut"].values[:3].tolist() == [0.1, 0, 0.05]
    assert (controls["sky"].levels, controls["sky"].values[:6].tolist()) == (("none", "Rain", "sun"), [2, 0, 1] * 2)


def test_results_of_sales_and_constants_are_not_taken(sales, long, notes):
    frame = long.assign(revenue=long.units, customers=long.units, discount=long.index, deal=0, holiday=long.index % 2)
    assert list(sales(frame).controls) == ["holiday"]
    assert "Not used: 'cost', 'revenue', 'customers', 'discount'" in notes.text
    assert sales(frame, no_controls=True).controls == {}
    assert list(sales(frame, no_controls=True, control="deal").controls) == ["deal"]


def test_a_fault_refuses_only_a_column_that_was_asked_for(sales, refusal, long):
    frame = long.assign(stock=["plenty", "few", "3"] * 20)
    assert sales(frame).stock is None
    assert "'plenty'" in refusal(frame, stock="stock")
    assert "taken for two things" in refusal(frame, control="units")


def test_an_odd_cell_among_numbers_is_blank(sales, long):
    found = sales(long.assign(temperature=["?", *range(59)]))
    assert np.isnan(found.controls["temperature"].values).tolist() == [True] + [False] * 59
    assert "'?' in row 2" in found.warnings[0]


def test_a_wide_file_has_patterns_and_shared_columns(sales, wide):
    frame = wide.assign(**{"Latte display": [0, 1] * 10, "holiday": [1, 0] * 10})
    found = sales(frame, cost="* cost", instrument="* cost")
    assert found.controls["* display"].values[:6].tolist() == [0, 0, 0, 0, 1, 0]
    assert found.controls["holiday"].values[:6].tolist() == [1, 1, 1, 0, 0, 0]
    assert found.instruments["* cost"].tolist() == found.cost.tolist() == wide.filter(like="cost").stack().tolist()


def test_a_flag_for_selling_out_is_stock(sales, long):
    np.testing.assert_array_equal(sales(long.assign(sold_out=["yes", "no"] * 30)).stock[:2], [0, np.nan])


@pytest.mark.parametrize(("name", "days"), [("weekday", range(1, 8)), ("Day", calendar.day_abbr)])
def test_a_weekday_is_a_category_and_no_period(sales, long, name, days):
    frame = long.head(21).assign(**{name: list(days) * 3})
    found = sales(frame[[name, "price", "units"]])
    assert (len(found.calendar), len(found.controls[name].levels)) == (21, 7)
    assert sales(long.assign(weekday=long.index // 3 % 7)).controls == {}
