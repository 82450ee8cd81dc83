from io import BytesIO

import pandas as pd
import pytest

from pbexp.common.errors import InputError
from pbexp.reading import ItemLimits, ReadOptions, read_limits

EXPECTED = {"007": ItemLimits(2.5, 1200, 1), "Thé": ItemLimits(None, 4, None)}


@pytest.mark.parametrize(
    "content",
    [
        "item,min,max,cost\n007,2.5,1200,1\nunlimited,,,\nThé,,4,\n",
        "Limits\nSKU;Max price;Min price;Cost\n007;1.200 €;2,50 €;1\nThé;4;;\nTotal;1.204;2,5;1".encode("cp1252"),
        "product\tp_min\tp_max\tcost\n007\t2.5\t1,200\t1\nThé\tNA\t4\n".encode("utf-16"),
    ],
    ids=["plain", "continental", "unicode text"],
)
def test_spellings(save, content):
    assert read_limits(save(content), ReadOptions(sheet="Sales", separator="|")).shared == EXPECTED


def test_a_sheet_beside_the_sales(save, long):
    with pd.ExcelWriter(content := BytesIO(), engine="openpyxl") as book:
        long.drop(columns="cost").to_excel(book, sheet_name="Sales", index=False)
        pd.DataFrame({"item": ["a"], "min": [1], "max": [2]}).to_excel(book, sheet_name="Limits", index=False)
    assert read_limits(save(content.getvalue()), ReadOptions()).shared == {"a": ItemLimits(1, 2)}


def test_costs_alone_under_the_sales_files_name_for_items(save):
    assert read_limits(save("drink,cost\nTotal,2\n"), ReadOptions(item="drink")).shared == {"Total": ItemLimits(cost=2)}


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("item,min,max\na,3,2", "min 3 above max 2 in row 2"),
        ("item,min,max\na,1,2\nb,1,2\na,1,3", "'a' is in rows 2 and 4"),
        ("item,min,max\na,low,high\nb,1,2", "min 'low' in row 2"),
        ("item,min,max\na,-1,2", "min '-1' in row 2"),
        ("item,min,max\na,0,2", "min '0' in row 2"),
        ("item,min,max\n,1,2", "row 2, column 'item' is blank"),
        ("item,min,mxa\na,1,2", "'mxa' is not understood"),
        ("item,from,to,cost\na,1,2,1", "'from' is not understood"),
        ("item;min;max\na;1.000;2.000", "--decimal"),
        ("a,1,2\nb,1,2", "Name them item, min, max"),
    ],
)
def test_refusals(save, text, cause):
    with pytest.raises(InputError, match=f"^--limits: .*{cause}"):
        read_limits(save(text), ReadOptions())


def test_a_groups_own_row_replaces_the_shared_one(save):
    text = "store,item,min,max\n,tea,1,2\n,cake,3,4\nNorth,TEA,1.5,\n"
    limits = read_limits(save(text), ReadOptions(by="store"))
    found = [limits.for_group(store).of(item) for store in ("north", "South") for item in ("tea", "cake")]
    assert found == [ItemLimits(1.5, 2), ItemLimits(3, 4), ItemLimits(1, 2), ItemLimits(3, 4)]


@pytest.mark.parametrize(("by", "cause"), [("store", "Row 3 names no group"), ("Store ID", "Name it 'Store ID'")])
def test_one_stores_limits_never_reach_the_others(save, by, cause):
    with pytest.raises(InputError, match=cause):
        read_limits(save("store,item,min,max\nNorth,tea,1,2\n,cake,3,4\n"), ReadOptions(by=by))


def test_an_unused_column_is_named(save, notes):
    read_limits(save("store,item,min,max\nNorth,tea,1,2\n"), ReadOptions())
    assert "did not use 'store'" in notes.text
