import pandas as pd
import pytest


def test_a_code_and_a_name_for_the_same_items(read, long, is_clean, notes):
    assert is_clean(read(long.rename(columns={"item": "product_name"}).assign(product=[3, 2, 1] * 20)))
    assert "name the same items; took 'product_name'" in notes.text


def test_totals_do_not_set_a_code_and_a_name_at_odds(read, long, is_clean):
    text = long.rename(columns={"item": "item_name"}).assign(sku=[3, 2, 1] * 20).to_csv(index=False)
    assert is_clean(read(text + ",Total,9,9,9,\n,Average,3,3,3,\n"))


def test_columns_that_disagree_about_items(refusal, long):
    assert "'item', 'sku'. Say which, as in --item" in refusal(long.assign(sku=[1, 1, 2] * 20))


def test_a_date_is_preferred_to_its_parts(read, long, is_clean):
    days = pd.to_datetime(long.date).dt
    assert is_clean(read(long.assign(year=days.year, month=days.month, week=-days.day_of_year)))


def test_a_week_is_taken_with_its_year(read):
    assert read("week,year,price,units\n1,2024,3,1\n52,2023,2,1\n").prices.ravel().tolist() == [2, 3]


def test_dates_that_disagree(refusal, long):
    frame = long.assign(order_date=["2024-01-01", "2024-01-02"] * 30)
    assert "as in --period" in refusal(frame)


@pytest.mark.parametrize("layout", ["long", "wide"])
def test_items_are_picked_before_cells_are_judged(read, refusal, request, layout):
    frame = request.getfixturevalue(layout).astype(str)
    frame.loc[0, "price" if layout == "long" else "Café crème price"] = "free"
    assert read(frame, items=["thé vert", "Latte"]).items == ("Latte", "Thé vert")
    assert "Did you mean 'Latte'" in refusal(frame, items=["Late"])
