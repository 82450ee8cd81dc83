import numpy as np
import pandas as pd
import pytest

from pbexp.common.errors import InputError
from pbexp.reading import ReadOptions, read_history, read_limits, read_plan, read_sales


def codes(sales):
    return {each.code: each for each in sales.findings}


def pivot(long, values, headers=lambda date: date):
    return long.pivot(index="item", columns="date", values=values).rename(columns=headers).reset_index()


def test_prices_are_joined_from_a_file_or_a_frame(long, is_clean, save):
    prices = long[["price", "item", "date"]].sample(frac=1, random_state=0).rename(columns=str.upper)
    for other in (prices, [save(prices)]):
        assert is_clean(read_history(long.drop(columns="price"), join=other))


def test_keys_match_in_other_spellings(long, is_clean):
    sold = long.drop(columns="price").assign(item=[1, 2, 3] * 20).rename(columns={"item": "ref"})
    names = pd.DataFrame({"ref": ["001", "002", "003"], "item": long.item[:3]})
    prices = long[["price"]].assign(item=long.item.str.upper(), date=pd.to_datetime(long.date).dt.strftime("%d.%m.%Y"))
    assert is_clean(read_history(sold, join=[names, prices]))


def test_a_join_neither_loses_nor_repeats_rows(long):
    kinds = pd.DataFrame({"item": ["Latte", "Latte", "Thé vert"], "category": ["coffee", "coffee", "tea"]})
    sales = read_sales(long, join=kinds)
    assert (len(sales), sales.categories, codes(sales)["unmatched_rows"].figures["count"]) == (
        60,
        ("", "coffee", "tea"),
        20,
    )
    for other, cause in (
        (kinds.assign(category=["a", "b", "c"]), "Rows 1 and 2 .* 'Latte' but differ in 'category'"),
        (kinds.assign(item=["x", "y", "z"]), "No row .* matches"),
        (kinds.rename(columns={"item": "drink"}), "No column .* is in the sales"),
        ("nowhere.csv", "no file"),
    ):
        with pytest.raises(InputError, match=f"^--join: .*{cause}"):
            read_sales(long, join=other)


def test_days_as_headers_match_the_calendar_that_holds_them(long, is_clean):
    calendar = pd.DataFrame({"date": long.date.unique(), "wk": range(20), "key": [f"d_{n}" for n in range(1, 21)]})
    sold = pivot(long, "units", dict(zip(calendar.date, calendar.key, strict=True)))
    prices = long.merge(calendar)[["item", "wk", "price"]]
    assert is_clean(read_history(sold, join=[calendar, prices]))


def test_prices_and_costs_may_be_sheets_by_date_too(long, is_clean):
    prices = pivot(long, "price", lambda date: f"{pd.Timestamp(date):%d/%m/%Y}")
    assert is_clean(read_history(long.drop(columns="price"), join=prices))
    sales = read_sales(pivot(long, "units").assign(Total=1), join=[prices, pivot(long, "cost")], cost="cost")
    assert is_clean(sales.history())
    assert sales.cost.tolist() == long.cost.tolist()


@pytest.mark.parametrize("header", ["{:%Y-%m-%d}", "{:%d %b %Y}", "{:%G-W%V}", "Week {:%V}", "{:%V}"])
@pytest.mark.parametrize("merged", [False, True])
def test_one_sheet_with_a_row_for_each_measure(read, long, is_clean, header, merged):
    parts = [pivot(long, what, lambda date: header.format(pd.Timestamp(date))) for what in ("price", "units")]
    sheet = pd.concat(parts, keys=["Price", "Units sold"], names=["measure"]).reset_index(0).sort_index(kind="stable")
    sheet["item"] = sheet.item.where((sheet.measure == "Price") | (not merged))
    assert is_clean(read(sheet))


def test_flags_for_weekdays_are_no_periods(sales, long):
    flags = {f"d{day}": (np.arange(60) // 3 % 7 == day) * 1 for day in range(6)}
    assert len(sales(long.drop(columns="date").assign(**flags), control=list(flags))) == 60


@pytest.fixture
def till():
    random = np.random.default_rng(2)
    at = pd.Timestamp("2024-03-04") + pd.to_timedelta(np.sort(random.integers(0, 14 * 1440, 300)), "min")
    item = random.choice(["bun", "pie"], 300)
    return pd.DataFrame({"date": at, "item": item, "price": np.where(item == "bun", 1.2, 3.4)})


def test_rows_are_counted_unasked_only_if_they_are_a_tills(sales, refusal, till):
    expected = till.groupby([till.date.dt.date, "item"]).size().tolist()
    assert (sales(till).units.tolist(), "rows_counted" in codes(sales(till))) == (expected, True)
    by_day = till.assign(date=till.date.dt.date)
    assert "--count" in refusal(by_day)
    assert sales(by_day, count=True).units.tolist() == expected
    assert sales(by_day.rename(columns={"price": "paid"}), revenue="paid", count=True).price[:2].tolist() == [1.2, 3.4]


@pytest.mark.parametrize("item", ["name,size", ["name", "size"]])
def test_several_columns_make_an_item_in_plans_and_limits_too(long, item):
    frame = long.drop(columns="item").assign(name=["tea", "tea", "jam"] * 20, size=["S", "L", None] * 20)
    sales, options = read_sales(frame, item=item), ReadOptions(item=item)
    assert (sales.items, sales.price[:3].tolist()) == (("jam", "tea L", "tea S"), long.price[2::-1].tolist())
    assert read_plan(frame[["name", "size", "price"]][:2], sales, options).item.tolist() == [2, 1]
    assert list(read_limits(frame[["name", "size"]][:2].assign(max=9), options).shared) == ["tea S", "tea L"]


def test_prices_that_a_join_lacks_are_named_as_the_cause(long):
    with pytest.raises(InputError, match=r"^20 of 60 rows have no match .* has no price"):
        read_sales(long.drop(columns="price"), join=long[long.item != "Latte"][["date", "item", "price"]])


def test_a_spreadsheets_day_numbers_match_dates(long, is_clean):
    prices = long[["item", "price"]].assign(date=(pd.to_datetime(long.date) - pd.Timestamp("1899-12-30")).dt.days)
    assert is_clean(read_history(long.drop(columns="price"), join=prices))


def test_a_counted_row_without_a_price_is_not_lost_in_silence(sales, till):
    assert "faulty_cells" in codes(sales(till.assign(price=till.price.mask(till.index == 9))))


def test_a_log_of_changes_holds_until_the_next(long, is_clean):
    stepped = long.assign(price=long.groupby(["item", np.arange(60) // 15]).price.transform("first"))
    log = stepped[["item", "date", "price"]][np.arange(60) % 15 < 3].sample(frac=1, random_state=0)
    sales = read_sales(stepped.drop(columns="price"), join=log)
    assert sales.price.tolist() == stepped.price.tolist()
    assert codes(sales)["carried_forward"].figures["count"] == 48


def test_a_cost_that_changed_between_two_periods_is_not_lost(long):
    between = f"{pd.Timestamp(long.date[40]) + pd.Timedelta(hours=12):%Y-%m-%d %H:%M}"
    log = pd.DataFrame({"item": [*long.item[:3]] * 2, "date": np.repeat([long.date[0], between], 3)})
    sales = read_sales(long.drop(columns="cost"), join=log.assign(cost=[1, 1, 1, 2, 2, 2]), cost="cost")
    assert sales.costs.tolist() == [2, 2, 2]


def test_an_event_holds_for_its_day_and_no_longer(till):
    sales = read_sales(till, join=pd.DataFrame({"date": ["2024-03-06"], "promo": [1]}))
    promoted = np.nan_to_num(sales.controls["promo"].values) > 0
    assert {sales.calendar.labels[each] for each in sales.period[promoted]} == {"2024-03-06"}


def test_a_price_in_the_list_of_products_is_no_key(long):
    products = long[-3:][["item", "price"]].assign(category=["a", "b", "c"])
    sales = read_sales(long, join=products)
    assert "unmatched_rows" not in codes(sales)
    assert sales.price.tolist() == long.price.tolist()


def test_the_names_of_sheets_and_files_say_what_they_hold(long, is_clean, tmp_path):
    with pd.ExcelWriter(book := tmp_path / "book.xlsx") as writer:
        for what in ("price", "units"):
            pivot(long, what).to_excel(writer, sheet_name=what.title(), index=False)
    assert is_clean(read_history(book, sheet="Price", join=f"{book}#Units"))
    with pytest.raises(InputError, match="FILE#SHEET"):
        read_sales(book, sheet="Units", join=book)

    pivot(long, "units").to_csv(sold := tmp_path / "weekly_units.csv", index=False)
    pivot(long.assign(money=long.price * long.units), "money").to_csv(money := tmp_path / "revenue.csv", index=False)
    with pytest.raises(InputError, match="--revenue revenue"):
        read_sales(sold, join=money)
    assert read_sales(sold, join=money, revenue="revenue").price == pytest.approx(long.price)


def cost_log(long, dates, spelling="%Y-%m-%d"):
    """Each item's cost is 1 at first, and 1 more from each of these dates."""
    written = [f"{pd.Timestamp(date):{spelling}}" for date in (long.date[0], *dates)]
    return pd.DataFrame({"date": written, "cost": 1 + np.arange(len(written))}).merge(long[:3].item, how="cross")


def test_no_oddity_of_a_log_leaves_the_old_cost_in_silence(long):
    sold, options = long.drop(columns="cost"), {"cost": "cost"}
    unclear = cost_log(long, ["2024-03-05"], "%d.%m.%Y")
    with pytest.raises(InputError, match="--date-order"):
        read_sales(sold, join=unclear, **options)
    assert read_sales(sold, join=unclear, date_order="dmy", **options).costs.tolist() == [2, 2, 2]
    total = pd.DataFrame({"date": ["Total"], "cost": 9})
    assert read_sales(sold, join=pd.concat([cost_log(long, ["2024-03-05"]), total]), **options).costs[0] == 2
    twice = cost_log(long, ["2024-03-05 09:10", "2024-03-05 09:12"], "%Y-%m-%d %H:%M")
    assert read_sales(sold, join=twice, **options).costs[0] == 3
    assert (
        codes(read_sales(sold, join=cost_log(long, ["2024-05-18"]), **options))["rows_not_joined"].figures["count"] == 3
    )
    with pytest.raises(InputError, match="'cost' already"):
        read_sales(long, join=cost_log(long, ["2024-03-05"]), **options)


def test_a_log_by_week_numbers(long):
    sold = long.drop(columns=["cost", "date"]).assign(week=np.arange(60) // 3)
    log = pd.DataFrame({"week": [0, 99, 7], "cost": [1, 3, 2]})
    assert read_sales(sold, join=log, cost="cost").cost.tolist() == [1] * 21 + [2] * 39


@pytest.mark.parametrize(("spelling", "offset"), [("%Y-%m-%d", 0), ("w/e %d %b %Y", 6)])
def test_a_weekly_table_covers_the_days_of_its_weeks(spelling, offset):
    days = pd.date_range("2024-01-01", periods=42)
    labels = (days[::7] + pd.Timedelta(days=offset)).strftime(spelling)
    sold = pd.DataFrame({"date": days, "units": 5 + np.arange(42)})
    prices, flags = (pd.DataFrame({"date": labels, name: np.arange(6) % 2 + 1}) for name in ("price", "promo"))
    sales = read_sales(sold, join=[prices, flags])
    assert sales.price.tolist() == sales.controls["promo"].values.tolist() == (np.arange(42) // 7 % 2 + 1).tolist()


def test_a_list_of_promotions_does_not_hold_until_the_next(long):
    offers = long[["date", "item", "cost"]][6:9].assign(promo=1)
    assert np.nansum(read_sales(long.drop(columns="cost"), join=offers).controls["promo"].values) == 3


def test_sheets_named_for_a_control_or_in_two_words(long, tmp_path):
    frame = long.assign(promo=np.arange(60) % 5 == 0).astype({"promo": int})
    titles = {"Sales": "units", "Promo": "promo", "Cost price": "cost", "Unit price": "price"}
    with pd.ExcelWriter(book := tmp_path / "book.xlsx") as writer:
        for title, what in titles.items():
            pivot(frame, what).to_excel(writer, sheet_name=title, index=False)
    sales = read_sales(book, sheet="Sales", join=[f"{book}#{title}" for title in list(titles)[1:]], cost="cost")
    assert (sales.price.tolist(), sales.cost.tolist()) == (long.price.tolist(), long.cost.tolist())
    assert sales.controls["Promo"].values.tolist() == frame.promo.tolist()
