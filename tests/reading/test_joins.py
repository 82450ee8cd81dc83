import numpy as np
import pandas as pd
import pytest

from pbexp.common.errors import InputError
from pbexp.reading import read_sales


def found(sales, code):
    return next((each for each in sales.findings if each.code == code), None)


@pytest.fixture
def sold(long):
    return long[["date", "item", "units"]]


@pytest.fixture
def prices(long):
    return long[["date", "item", "price"]]


@pytest.fixture
def stepped(long):
    """Prices that change every fifth week, and the log of those changes."""
    frame = long.assign(price=long.groupby(["item", np.arange(60) // 15]).price.transform("first"))
    return frame.price.tolist(), frame[["date", "item", "price"]][np.arange(60) % 15 < 3]


def shifted(frame, days):
    return frame.assign(date=(pd.to_datetime(frame.date) + pd.Timedelta(days=days)).dt.strftime("%Y-%m-%d"))


@pytest.mark.parametrize("spelling", ["LATTE", "latte.", " Latte "])
def test_one_row_of_a_log_in_another_spelling_counts(sold, stepped, spelling):
    expected, log = stepped
    sales = read_sales(sold, join=log.assign(item=log.item.mask(log.index == 46, spelling)))
    assert sales.price.tolist() == expected
    assert not found(sales, "rows_not_joined")


def test_a_row_that_matches_nothing_is_counted_and_shown(sold, prices, stepped):
    log = stepped[1]
    missed = found(read_sales(sold, join=log.assign(item=log.item.mask(log.index == 46, "Lattte"))), "rows_not_joined")
    assert missed.is_warning and (missed.figures["count"], missed.figures["total"]) == (1, 12)
    assert "Lattte" in missed.message

    spare = read_sales(sold, join=pd.concat([prices, prices[:1].assign(item="Mocha")]))
    assert not spare.warnings and "Mocha" in found(spare, "rows_not_needed").message


def test_spellings_that_stand_side_by_side_are_two_items(long, sold, prices):
    names = {"item": ["ab", "AB", "c"] * 20}
    sales = read_sales(sold.assign(**names), join=prices.assign(**names).replace("c", "C"))
    assert (sales.items, sorted(sales.price)) == (("AB", "ab", "c"), sorted(long.price))
    with pytest.raises(InputError, match="20 of 60 rows have no match"):
        read_sales(sold.assign(**names), join=prices.assign(**names).query("item != 'AB'"))


@pytest.mark.parametrize("spelling", ["{}.00", "'{}", '="{}"', "00{}", "{},0", "{:,}"])
def test_codes_match_as_a_spreadsheet_writes_them(long, sold, prices, spelling):
    codes = 2040 + np.arange(60) % 3
    sales = read_sales(sold.assign(item=codes), join=prices.assign(item=list(map(spelling.format, codes))))
    assert sales.price.tolist() == long.price.tolist()


@pytest.mark.parametrize("reworded", ["sales", "prices", "half of the sales"])
def test_a_reworded_name_does_not_spoil_codes_that_match(long, sold, prices, reworded):
    tables = {"sales": sold.assign(sku=np.arange(60) % 3), "prices": prices.assign(sku=np.arange(60) % 3)}
    table = tables[reworded.split()[-1]]
    table.loc[(table.sku == 1) & (table.index > (30 if "half" in reworded else 0)), "item"] = "Caffè latte"
    sales = read_sales(tables["sales"], join=tables["prices"], item="sku")
    assert (sales.price.tolist(), sales.warnings) == (long.price.tolist(), ())


def test_names_serve_where_the_codes_were_ruined(long, sold, prices):
    other = prices.assign(ean=["4.1E+12", "4.2E+12", "4.3E+12"] * 20)
    sales = read_sales(sold.assign(ean=np.arange(60) % 3 + 7), join=other, item="item")
    assert sales.price.tolist() == long.price.tolist()


@pytest.mark.parametrize("name", ["note", "extra"])
def test_remarks_and_blank_columns_are_no_keys(long, sold, prices, name):
    remark = np.where(np.arange(60) == 4, "checked", "") if name == "note" else ""
    sales = read_sales(sold.assign(**{name: remark}), join=prices.assign(**{name: remark[::-1]}))
    assert (sales.price.tolist(), sales.warnings) == (long.price.tolist(), ())


def test_a_size_or_a_store_stays_a_key_and_may_be_blank(long, sold, prices):
    parts = {"item": ["tea", "tea", "jam"] * 20, "size": ["S", "L", ""] * 20}
    sales = read_sales(sold.assign(**parts), join=prices.assign(**parts), item="item,size")
    assert sorted(sales.price) == sorted(long.price)
    with pytest.raises(InputError, match="No row"):
        read_sales(sold.assign(store="North"), join=prices.assign(store="South"))


@pytest.mark.parametrize(("days", "lag"), [(1, 0), (3, 0), (-1, 0), (-3, 0), (4, 1)])
def test_weeks_that_begin_on_other_days_match_by_their_overlap(long, sold, prices, days, lag):
    sales = read_sales(sold[3:], join=shifted(prices, days))
    assert sales.price.tolist() == long.price.shift(3 * lag)[3:].tolist()
    assert found(sales, "joined_by_overlap")


def test_a_change_early_in_a_week_counts_for_that_week(sold, stepped):
    expected, log = stepped
    assert read_sales(sold, join=shifted(log, 2)).price.tolist() == expected


def test_a_log_by_the_ends_of_weeks_is_not_shifted(sold, stepped):
    expected, log = stepped
    by_end = [shifted(each, 6).rename(columns={"date": "week ending"}) for each in (sold, log)]
    assert read_sales(by_end[0], join=by_end[1]).price.tolist() == expected


def test_a_holiday_counts_for_the_week_that_it_is_in(long):
    sales = read_sales(long, join=pd.DataFrame({"date": ["2024-03-29", "2024-05-01"], "holiday": 1}))
    weeks = sales.period[sales.controls["holiday"].values > 0]
    assert {sales.calendar.labels[week] for week in weeks} == {"2024-03-25", "2024-04-29"}


def test_dates_match_under_other_names(sold, stepped):
    expected, log = stepped
    assert read_sales(sold, join=log.rename(columns={"date": "valid from"})).price.tolist() == expected
    twice = pd.DataFrame({"since": ["2023-12-13", "2024-05-13"], "item": ["Latte", "LATTE"], "price": [2, 3]})
    assert read_sales(sold[1::3], join=twice).price.tolist() == [2] * 19 + [3]


@pytest.mark.parametrize("wide", ["sales", "prices", "both"])
def test_items_may_be_the_columns_of_either_table(long, sold, prices, wide):
    if wide != "prices":
        sold = sold.pivot(index="date", columns="item", values="units").assign(total=9.5).reset_index()
    if wide != "sales":
        prices = prices.pivot(index="date", columns="item", values="price").reset_index()
    sales = read_sales(sold, join=prices)
    assert (sales.price.tolist(), sales.units.tolist()) == (long.price.tolist(), long.units.tolist())
    assert not sales.warnings


def test_a_fault_is_placed_in_the_table_that_has_it(long):
    costs = pd.DataFrame({"item": long.item[:3], "cost": ["1.2", "ask Bo", "3"]})
    with pytest.raises(InputError, match="row 2 of the DataFrame, column 'cost'"):
        read_sales(long.drop(columns="cost"), join=costs, cost="cost")
    with pytest.raises(InputError, match="no rows"):
        read_sales(long, join=costs[:0])


def test_one_odd_cell_of_a_calendar_does_not_turn_its_numbers_into_categories(long):
    degrees = [*map(str, range(18)), "#N/B", "warm"]
    sales = read_sales(long, join=pd.DataFrame({"date": long.date.unique(), "temperature": degrees}))
    assert sales.controls["temperature"].levels is None and found(sales, "faulty_cells")
