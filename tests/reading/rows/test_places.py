import numpy as np
import pandas as pd
import pytest

from pbexp.common.errors import InputError


def test_stores_are_found_but_the_paper_pools_only_named_ones(sales, chain):
    found = sales(chain.sample(frac=1, random_state=0))
    assert found.stores == ("North", "South")
    assert found.units.tolist() == chain.sort_values(["date", "store"], kind="stable").units.tolist()
    with pytest.raises(InputError, match="--by store"):
        found.history()
    for history in (found.history(literal=False), sales(chain, period=["store", "date"]).history()):
        assert history.stores.tolist() == [0, 1] * 20


@pytest.mark.parametrize("options", [{"duplicates": "sum"}, {"daily": True}])
def test_adding_up_keeps_stores_apart_except_in_the_history(sales, chain, long, options):
    found = sales(chain, **options)
    assert len(found) == 120
    assert found.history().units.ravel().tolist() == (3 * long.units).tolist()


def test_a_column_that_tells_no_rows_apart_is_no_store(sales, long):
    assert sales(long.assign(location=["aisle 1", "aisle 2", "aisle 2"] * 20)).stores == ("",)


def test_a_store_that_adds_up_the_others_is_left_out(sales, chain, long):
    found = sales(pd.concat([chain, long.assign(store="Chain", units=3 * long.units)]))
    assert found.stores == ("North", "South")
    assert "Left out 'Chain'" in found.warnings[0]


def test_zones(sales, refusal, chain):
    frame = pd.concat([chain.assign(tier="b"), chain.assign(tier="a", store=chain.store + " 2")])
    assert sales(frame, zone="tier").zones == ("b", "a", "b", "a")
    assert sales(chain, zone="store").zones == ("North", "South")
    assert "Store 'North' is in more than one" in refusal(chain.assign(tier=np.arange(120) // 30), zone="tier")


def test_without_dates_the_nth_row_of_an_item_in_a_store_is_its_nth_period(sales, chain):
    dated = sales(chain)
    found = sales(chain.sort_values(["item", "store"], kind="stable").drop(columns="date"))
    assert (found.units.tolist(), found.period.tolist()) == (dated.units.tolist(), dated.period.tolist())


def test_dates_without_a_usual_name_never_reorder_a_wide_file_unasked(sales, wide):
    frame = wide.rename(columns={"date": "when"})
    assert sales(frame).calendar.labels == wide.date.tolist()
    found = sales(frame[::-1])
    assert found.units[1::3].tolist() == wide["Latte units"][::-1].tolist()
    assert "name it with --period" in found.warnings[0]


def test_receipts_that_are_to_be_summed_keep_their_times_for_the_paper(sales, long):
    times = [f"2024-01-0{row // 18 + 1} 10:{row // 3 * 2:02}" for row in range(60)]
    found = sales(pd.concat([long.assign(date=times)] * 2), duplicates="sum")
    assert (len(found.calendar), found.history().n) == (4, 20)


def test_memory_follows_the_rows_that_exist(sales):
    count = np.arange(3000)
    frame = pd.DataFrame({"store": count % 1500, "week": count, "item": count % 300, "price": 2, "units": 50})
    assert len(sales(frame, store="store")) == 3000


def test_a_slip_in_a_spelling_makes_no_new_store_item_or_flag(sales, chain):
    slipped = chain.astype(str)
    slipped.loc[7, ["store", "item", "promo"]] = "NORTH", "Latte.", "\uff34rue"
    slipped.loc[9, ["store", "item"]] = " North", "Café crème "
    assert len(sales(slipped, store="store").stores) == 2
    assert sales(slipped).to_frame().equals(sales(chain).to_frame())


@pytest.mark.parametrize(("name", "times"), [("TotalEU", 0.7), ("Europe", 1.2)])
def test_a_store_that_may_add_up_the_others_is_a_finding(sales, long, name, times):
    parts = [long.assign(store=store) for store in "abc"]
    found = sales(pd.concat([*parts, long.assign(store=name, units=(3 * times * long.units).round())]))
    assert [each.figures["name"] for each in found.findings if each.code == "total_added"] == [name]
