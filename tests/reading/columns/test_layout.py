import pytest

from tests.found import finding


@pytest.mark.parametrize(
    "header",
    [
        ["DATE", "ITEM", "PRICE", "UNITS", "COST"],
        ["Week ending ", "Product Name", "Unit Price ($)", "Units Sold", "x"],
        ["month_year", "product_id", "unit_price", "qty", "total_price"],
        ["OrderDate", "SKU", "price_eur", "Quantity", "volume"],
        ["Datum", "Artikel", "Preis", "Menge", "Kosten"],
    ],
)
def test_usual_names(read, long, is_clean, notes, header):
    assert is_clean(read(long.set_axis(header, axis=1)))
    assert f"price {header[2]!r}, units {header[3]!r}, item {header[1]!r}" in notes.text


def test_rivals_are_listed_and_settled(read, refusal, long, is_clean):
    frame = long.assign(qty=1)
    assert "'units', 'qty'. Name it with --units" in refusal(frame)
    assert "Did you mean 'units'" in refusal(frame, units="unit")
    assert is_clean(read(frame, units="UNITS"))


@pytest.mark.parametrize(("old", "new"), [("units", "Sales"), ("price", "total_price")])
def test_a_name_that_may_mean_revenue_is_not_assumed(refusal, long, old, new):
    assert f"perhaps {new!r}. Name it with --{old}" in refusal(long.rename(columns={old: new}))


def test_a_column_has_one_role(refusal, long):
    assert "'price' is taken for two things" in refusal(long, cost="price")


def test_dates_under_any_name(read, long, is_clean):
    assert is_clean(read(long.rename(columns={"date": "when"})[::-1]))


def test_a_file_about_one_item(read):
    assert read("week,price,units\n1,2,3\n2,4,5\n").warnings == ()
    assert finding(read("week,drink,price,units\n1,tea,2,3\n2,cola,4,5\n"), "no_item_column")


def test_cost_is_read_only_on_request(read, long):
    assert read(long.assign(cost="unknown")).costs is None
