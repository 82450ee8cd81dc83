import numpy as np
import pytest

from pbexp.markets.catalogue import Setting, SimulatedCatalogue


def test_where_no_category_is_mispriced_nothing_can_be_gained():
    catalogue = SimulatedCatalogue.simulated(Setting(items=80, weeks=20, mispriced=0), 0)
    items = catalogue.sales["item"].unique()
    assert catalogue.attainable() == pytest.approx(0, abs=1e-4)
    assert catalogue.gain(dict.fromkeys(items, 0.05)) < 0
    assert catalogue.gain(dict.fromkeys(items, -0.05)) < 0


@pytest.mark.slow
def test_the_sales_follow_the_truth_and_have_a_long_tail():
    catalogue = SimulatedCatalogue.simulated(Setting(items=200, stores=3, weeks=30, mispriced=1), 1)
    last = catalogue.sales[catalogue.sales["week"] == catalogue.sales["week"].max()].groupby("item")["units"].sum()
    true = {item: units for each in catalogue.categories for item, units in zip(each.items, each.units(each.current))}  # noqa: B905
    assert np.corrcoef(np.log1p(last), np.log1p([true[item] for item in last.index]))[0, 1] > 0.85
    assert last.nlargest(len(last) // 5).sum() > 0.6 * last.sum()
    assert catalogue.attainable() > 0.005


def test_a_general_rise_pays_where_less_of_the_response_lasts():
    catalogue = SimulatedCatalogue.simulated(Setting(items=80, weeks=20, mispriced=0, lasting=(0.85, 0.6)), 0)
    assert catalogue.gain(dict.fromkeys(catalogue.sales["item"].unique(), 0.05)) > 0.01
