import numpy as np
import pandas as pd
import pytest

from pbexp.common.errors import InputError
from pbexp.reading import read_sales
from pbexp.reading.rows import zeros

KINDS = ["coffee", "coffee", "tea"] * 20


def sparse(items, stores, rows):
    random = np.random.default_rng(3)
    keys = {"week": 100, "store": stores, "item": items}
    frame = pd.DataFrame({name: random.integers(1, most + 1, rows) for name, most in keys.items()})
    return frame.drop_duplicates().assign(price=2.5, units=1)


def test_a_large_sparse_catalogue_keeps_to_its_rows(monkeypatch):
    monkeypatch.setattr(zeros, "_FEW_ZEROS", 1000)
    frame = sparse(900, 20, 8000)
    sales = read_sales(frame, missing="zero")
    assert (len(sales), len(sales.items), sales.omits_zeros) == (len(frame), frame.item.nunique(), True)
    with pytest.raises(InputError, match="more than the 300"):
        sales.history()


def test_the_papers_methods_get_very_many_zeros_on_request(monkeypatch):
    monkeypatch.setattr(zeros, "_FEW_ZEROS", 10)
    frame = sparse(30, 1, 300).drop(columns="store")
    with pytest.raises(InputError, match="--missing zero"):
        read_sales(frame).history()
    assert len(read_sales(frame, missing="zero")) > 4 * len(frame)


@pytest.mark.parametrize(("name", "options"), [("Product Category", {}), ("shelf", {"category": "shelf"})])
def test_each_item_has_the_category_of_most_of_its_rows(sales, long, name, options):
    found = sales(long.assign(**{name: [None, *KINDS[1:]]}), **options)
    assert found.categories == ("coffee", "coffee", "tea")
    assert found.to_frame().category.tolist() == KINDS
    assert [each.figures["column"] for each in found.findings if each.code == "categories"] == [name]
    assert sales(long.assign(shelf=["tea", *KINDS[1:]]), category="shelf").categories == ("coffee", "coffee", "tea")


def test_a_category_that_is_not_the_items_own_is_passed_over(sales, long):
    assert sales(long.assign(category=["retail", "trade"] * 30)).categories is None


def test_a_store_has_one_arm_or_none(sales, refusal, chain):
    arm = np.where((chain.store == "South") & (chain.index > 90), "rise", "")
    assert sales(chain.assign(group=arm), arm="group").arms == ("", "rise")
    assert "more than one --arm" in refusal(chain, arm="promo")


def test_unused_columns_that_could_move_sales_are_kept(sales, long):
    random = np.random.default_rng(0)
    could = {"banner": random.integers(0, 2, 60), "sun": random.normal(size=60), "spot": random.choice(["a", "b"], 60)}
    again = {"lp": np.log(long.price), "cash": long.price * long.units, "customers": random.poisson(90, 60)}
    frame = long.assign(**could, **again, grams=[5, 7, 9] * 20, remark=[f"note {row}" for row in range(60)])
    found = sales(frame)
    assert list(found.unused) == list(could)
    assert found.unused["spot"].levels == ("a", "b")
    assert found.during(2, 4).unused["banner"].values.tolist() == could["banner"][6:12].tolist()
    assert not sales(frame, no_controls=True).unused
