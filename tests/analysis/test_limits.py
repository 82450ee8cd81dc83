import numpy as np
import pandas as pd
import pytest

from pbexp.advice.rules import Rules
from pbexp.analysis.feasible import Feasibility
from pbexp.analysis.limits import rules_for
from pbexp.common.errors import InputError
from pbexp.reading import Limits, ReadOptions, read_limits
from pbexp.sales.history import History
from tests.advice.rules.shops import shelf_of


@pytest.fixture
def table(tmp_path):
    def read(text, **options):
        (path := tmp_path / "limits.csv").write_text(text)
        return read_limits(path, ReadOptions(**options))

    return read


def on_shelf(limits, group="", **options):
    return rules_for(Rules(**options), limits, group, ("A", "B")).on(shelf_of([4, 10], [1, 1]))


def test_percentages_as_text_and_as_a_spreadsheet_stores_them(table, tmp_path):
    pd.DataFrame({"item": ["a", "b"], "min": [-0.05, None], "max": [0.08, 0.2]}).to_excel(
        tmp_path / "l.xlsx", index=False
    )
    for limits in (table("item;min;max\na;−5,0 %;+8%\nb;;20%\n"), read_limits(tmp_path / "l.xlsx", ReadOptions())):
        found = on_shelf(limits)
        assert [*found.lower, *found.upper] == pytest.approx([3.8, 8.5, 4.32, 12])


def test_a_tiny_max_beside_a_tinier_min_is_a_price(table):
    assert on_shelf(table("item,min,max\nA,0.5,0.9\n")).upper[0] == 0.9


def test_an_items_row_wins_over_the_option(table):
    limits = table("Item,Max change,Min margin %,VAT rate,cost\nA,5%,,7%,\nB,,0.5,,4\n")
    found = on_shelf(limits, max_change="10%", tax="20%")
    assert [*found.lower, *found.upper] == pytest.approx([3.8, 9.6, 4.2, 11])
    assert found.margins(np.array([1.07, 12])) == pytest.approx([0, 6])


def test_a_groups_price_replaces_a_shared_percentage(table):
    limits = table("store,item,min,max\n,A,-5%,+5%\nNorth,A,3,\n", by="store")
    assert [on_shelf(limits, store).lower[0] for store in ("North", "South")] == pytest.approx([3, 3.8])


def test_rules_about_other_groups_items_are_left_out_and_misspelt_ones_refused():
    given = Rules(rules=["A >= B", "A >= Cake"], hold=["Cake", "B"], tax={"Cake": 0.1, "A": 0.2})
    assert rules_for(given, Limits(), "", ["A", "B"], ["Cake"]) == Rules(rules="A >= B", hold="B", tax={"A": 0.2})
    with pytest.raises(InputError, match="Did you mean 'Cake'"):
        rules_for(Rules(hold="Cakes"), Limits(), "", ["A", "B"], ["Cake"])


@pytest.mark.parametrize(
    "row", ["min\nA,95%", "max\nA,108%", "max\nA,+0.50", "tax\nA,20", "cost\nA,5%", "min,max\nA,+5%,-5%"]
)
def test_a_cell_that_could_be_meant_two_ways_is_refused(table, row):
    with pytest.raises(InputError, match="Item 'A' has"):
        table(f"item,{row}\n")


@pytest.mark.parametrize("row", ["min\nA,-5%", "max\nA,+8%", "tax\nA,20%", "max_change\nA,5%", "min_margin\nA,5%"])
def test_the_papers_methods_refuse_what_they_cannot_obey(table, row):
    history = History(np.linspace(3, 5, 9)[:, None], np.linspace(9, 4, 9)[:, None], items=["A"])
    with pytest.raises(InputError, match="cannot obey"):
        Feasibility(limits=table(f"item,{row}\n")).apply(history, "")
