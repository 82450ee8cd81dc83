import re

import pandas as pd
import pytest

from pbexp.common.errors import InputError
from pbexp.reading import Limits, ReadOptions, read_groups, read_history, read_sales
from tests.found import finding


@pytest.mark.parametrize("layout", ["long", "wide"])
def test_a_bad_group_does_not_lose_the_others(save, is_clean, request, layout):
    frame = request.getfixturevalue(layout)
    stores = [frame.assign(store="10"), frame.assign(store="007"), frame.iloc[[0, 0]].assign(store="9")]
    groups = read_groups(save(pd.concat(stores)), ReadOptions(by="Store"), Limits())
    assert list(groups) == ["007", "9", "10"]
    assert is_clean(groups["007"].history())
    assert is_clean(groups["10"].history())
    assert isinstance(groups["9"], InputError)


def test_each_group_has_its_own_items(long):
    groups = read_groups(long.assign(kind=["coffee", "coffee", "tea"] * 20), ReadOptions(by="kind"), Limits())
    assert [(len(sales.items), sales.warnings) for sales in groups.values()] == [(2, ()), (1, ())]


def test_a_fault_of_the_whole_file_raises(long):
    with pytest.raises(InputError, match="no column 'store' for --by"):
        read_groups(long, ReadOptions(by="store"), Limits())


def test_grouped_by_item_each_keeps_its_name(long):
    groups = read_groups(long, ReadOptions(by="item"), Limits())
    assert [(history.items, history.warnings) for history in groups.values()] == [((name,), ()) for name in groups]


def test_tuna(shared):
    history = read_history(shared / "data/tuna.csv", cost="WHPRIC*")
    columns = pd.read_csv(shared / "data/tuna.csv", dtype=str).map(float)
    assert history.items == tuple("1234567")
    assert history.prices.tolist() == columns.filter(regex="^PRICE").to_numpy().tolist()
    assert history.units.tolist() == columns.filter(regex="^MOVE").to_numpy().tolist()
    assert history.costs.tolist() == columns.filter(regex="^WHPRIC").iloc[-1].tolist()


def test_orange_juice(shared):
    path = shared / "data/orange_juice.csv"
    with pytest.raises(InputError, match=r"--store store, or --by store"):
        read_history(path)
    stores, pooled = read_groups(path, ReadOptions(by="store"), Limits()), read_history(path, period="store,week")
    assert (len(stores), pooled.m) == (12, 11)
    assert pooled.n == sum(sales.history().n for sales in stores.values())


def test_cafe(shared):
    path = shared / "data/cafe.csv"
    assert "'03/01/13'" in finding(read_history(path), "repeats_dropped").figures["first"]
    assert read_history(path).prices.shape == (1347, 4)


def test_retail_price(shared):
    path = shared / "data/retail_price.csv"
    with pytest.raises(InputError, match="0 of 20 periods have every item") as caught:
        read_history(path)
    items, periods = re.search(r"--items (\S+) \((\d+) complete", str(caught.value)).groups()
    assert read_history(path, items=items.split(",")).n == int(periods)


@pytest.mark.parametrize(
    ("name", "rows", "stores", "controls"),
    [
        ("orange_juice_83.parquet", 106_139, 83, ["deal", "feature"]),
        ("retail_price.csv", 676, 1, ["holiday"]),
        ("cheese.csv", 5555, 88, ["DISP"]),
        ("tuna.csv", 2366, 1, ["NSALE*"]),
    ],
)
def test_all_of_a_real_file_is_read(shared, name, rows, stores, controls):
    sales = read_sales(shared / "data" / name)
    assert (len(sales), len(sales.stores), list(sales.controls)) == (rows, stores, controls)
