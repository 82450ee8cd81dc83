import pytest

import pbexp
from pbexp.common.errors import InputError


@pytest.mark.parametrize(("given", "share"), [("40%", 0.4), (" 12,5 %", 0.125), ("0%", 0)])
def test_each_cost_is_that_share_of_the_last_price(long, given, share):
    sales = pbexp.read_sales(long, cost=given)
    assert sales.cost_share == share
    assert sales.costs == pytest.approx(share * long.price[-3:].to_numpy())


def test_the_papers_methods_take_a_share_also_for_sales_that_are_read(long):
    for data in (long, pbexp.read_sales(long), pbexp.read_history(long)):
        answer = pbexp.estimate_bounds(data, "quantile", cost="25%")
        assert answer.costs == pytest.approx(0.25 * long.price[-3:].to_numpy())


@pytest.mark.parametrize("given", ["100%", "-5%", "%", "1.2.3%"])
def test_an_impossible_share_is_refused(long, given):
    with pytest.raises(InputError, match="from 0% to below 100%"):
        pbexp.read_sales(long, cost=given)
