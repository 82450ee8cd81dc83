import numpy as np
import pytest

from pbexp.common.errors import InputError
from pbexp.reading import read_sales
from pbexp.sales.where import RowCondition


def codes(sales):
    return {each.code: each for each in sales.findings}


@pytest.fixture
def orders(long):
    return long.assign(way=["web", "Shop", "fair, outdoors", "", "web"] * 12, till=[1.0, 2.0] * 30)


@pytest.mark.parametrize(
    ("where", "count"),
    [
        ("way=web", 24),
        (" WAY == shop ", 12),
        ("way!=web,shop", 24),
        ("way=", 12),
        ("way!=", 48),
        ("way=fair, outdoors", 12),
        ('way=web,"fair, outdoors"', 36),
        (["way=web", "till=01"], 12),
    ],
)
def test_only_rows_that_meet_every_condition_count(orders, where, count):
    assert len(read_sales(orders, where=where, missing="gap")) == count


@pytest.mark.parametrize(
    ("where", "cause"),
    [
        *((text, "is not understood") for text in ("way", "=web", "till>=2", "till<2", "way=>1")),
        ("wya=web", "no column 'wya'"),
        ("way=post", "no row has 'post'"),
        ("way!=webb", "Did you mean 'web'"),
        (["way=web", "way=shop"], "No row is left"),
        (7, "cannot be 7"),
    ],
)
def test_a_bad_condition_is_refused(orders, where, cause):
    with pytest.raises(InputError, match=cause):
        read_sales(orders, where=where)


def test_a_value_that_this_export_lacks_is_only_a_warning(orders):
    assert codes(read_sales(orders, where="way!=post"))["values_absent"].figures["values"] == ["post"]


def test_a_condition_is_written_as_it_is_read():
    condition = RowCondition("a b", ('6" pot', "x,y", ""), excludes=True)
    assert RowCondition.parse(str(condition)) == condition


def test_items_left_out_by_name_are_known_to_be(long):
    assert read_sales(long, where="item!=Latte").omitted == ("Latte",)


@pytest.mark.parametrize(
    ("column", "good", "bad"),
    [
        ("status", "completed", "failed"),
        ("Financial Status", "partially_refunded", "voided"),
        ("order_state", "Shipped", "Cancelled by buyer"),
        ("is_cancelled", False, True),
    ],
)
def test_failed_orders_are_left_out_unaided(long, column, good, bad):
    frame = long.assign(**{column: np.where(np.arange(60) % 10 == 4, bad, good)})
    sales = read_sales(frame)
    assert (len(sales), codes(sales)["failed_rows"].figures["count"]) == (54, 6)
    assert len(read_sales(frame, **codes(sales)["failed_rows"].remedy)) == 60
    assert len(read_sales(frame, where=f"{column}={good},{bad}")) == 60


def test_refunds_that_cancel_their_sales_stay(long):
    frame = long.loc[[*range(60), 7]].assign(status=["paid"] * 60 + ["refunded"], units=[*long.units, -50])
    assert read_sales(frame, duplicates="sum").units.sum() == long.units.sum() - 50


@pytest.mark.parametrize(
    ("options", "cause"), [({"ignore": "cots"}, "Did you mean 'cost'"), ({"ignore": "cost", "cost": "cost"}, "Both")]
)
def test_a_bad_column_to_ignore_is_refused(long, options, cause):
    with pytest.raises(InputError, match=cause):
        read_sales(long, **options)
