import numpy as np
import pandas as pd
import pytest

from pbexp.common.errors import InputError
from pbexp.findings.wording.reading import UNSETTLED
from pbexp.reading import read_sales


def codes(sales):
    return {each.code for each in sales.findings}


def shop(level=30.0, most=40):
    """Two items whose list prices change twice in 40 weeks, with shares `off` that come and go."""
    rng, week = np.random.default_rng(4), np.arange(40).repeat(2)
    price = (level * np.array([1.0, 1.73] * 40) * np.array([1, 1.08, 1.13])[week // 14]).round(2)
    frame = pd.DataFrame({"week": week, "item": ["a", "b"] * 40, "price": price, "qty": rng.integers(1, most, 80)})
    return frame, rng.choice([0, 0, 0.1, 0.15, 0.25], 80)


WRITTEN = {
    "discount": lambda frame, off: off,
    "Discount %": lambda frame, off: 100 * off,
    "disc_rate": lambda frame, off: off,
    "rebate": lambda frame, off: [f"{each:.0%}" if each else "" for each in off],
    "markdown": lambda frame, off: (frame.price * off).round(2),
    "Discounts": lambda frame, off: [f"-${each:.2f}" for each in frame.price * frame.qty * off],
    "discount amount": lambda frame, off: (frame.price * frame.qty * off).round(2),
}


@pytest.mark.parametrize("asked", [False, True])
@pytest.mark.parametrize("most", [4, 400])
@pytest.mark.parametrize("name", WRITTEN)
def test_the_price_paid_is_read_however_the_discount_is_written(name, most, asked):
    frame, off = shop(most=most)
    sales = read_sales(frame.assign(**{name: WRITTEN[name](frame, off)}), discount=name if asked else None)
    assert sales.price == pytest.approx((frame.price * (1 - off)).to_numpy(), abs=0.006)
    assert ("discount_taken" if asked else "discount_assumed") in codes(sales)
    assert sales.decimals == 2


@pytest.mark.parametrize("name", WRITTEN)
def test_a_discount_is_never_taken_off_twice(name):
    frame, off = shop()
    net = frame.assign(**{name: WRITTEN[name](frame, off)}, price=(frame.price * (1 - off)).round(2))
    sales = read_sales(net)
    assert (sales.price.tolist(), sales.warnings, sales.unused) == (net.price.tolist(), (), {})
    with pytest.raises(InputError, match="price paid already"):
        read_sales(net, discount=name)


def test_numbers_that_could_mean_two_things_are_unsettled_until_an_ending_or_a_total_says_which():
    frame, off = shop()
    frame = frame.assign(discount=40 * off)
    assert "discount_unclear" in codes(read_sales(frame)) & set(UNSETTLED)
    for ending, paid in (("percent", frame.price * (1 - 0.4 * off)), ("unit", frame.price - 40 * off)):
        for sales in (
            read_sales(frame, discount=f"discount:{ending}"),
            read_sales(frame.assign(total=paid * frame.qty)),
        ):
            assert sales.price == pytest.approx(paid.to_numpy())
            assert not codes(sales) & set(UNSETTLED)


def test_small_amounts_are_told_from_shares_by_the_rates_that_recur():
    frame, off = shop(level=2.0)
    assert read_sales(frame.assign(discount=frame.price * off)).price == pytest.approx(
        (frame.price * (1 - off)).to_numpy()
    )


def test_a_discount_that_may_be_in_the_price_is_named_and_not_taken():
    frame = shop()[0].assign(discount=0.2)
    sales = read_sales(frame)
    assert (sales.price.tolist(), "discount_unused" in codes(sales)) == (frame.price.tolist(), True)
    assert not read_sales(frame, ignore="discount").warnings


def test_each_item_of_a_wide_file_has_its_own():
    frame, off = shop()
    wide = frame.assign(discount=off).pivot(index="week", columns="item")
    wide.columns = [f"{what}_{item}" for what, item in wide.columns]
    for given in (None, "discount_*"):
        assert read_sales(wide.reset_index(), discount=given).price == pytest.approx(
            (frame.price * (1 - off)).to_numpy()
        )


def test_a_row_that_was_given_away_is_named_with_its_discount():
    frame, off = shop()
    off[5] = 1
    assert "less a discount of '1'" in read_sales(frame.assign(discount=off), discount="discount").warnings[0]


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        ("nowhere", "no column"),
        ("price", "two things"),
        ("text", "how much"),
        ("flag", "--control"),
        ("huge", "more than the whole price"),
        ("huge:euro", "ending"),
    ],
)
def test_a_column_that_holds_no_discounts_is_refused(given, cause):
    frame, off = shop()
    with pytest.raises(InputError, match=cause):
        read_sales(frame.assign(text="SPRING", flag=1 * (off > 0), huge=1e6), discount=given)


@pytest.mark.parametrize("is_net", [False, True])
def test_average_prices_that_never_stand_still_show_it_in_the_mean(is_net):
    frame, off = shop()
    listed = frame.price * np.exp(0.03 * (-1) ** frame.week + np.random.default_rng(0).normal(0, 0.01, 80))
    sales = read_sales(frame.assign(price=listed * (1 - off * is_net), discount=off))
    assert sales.price == pytest.approx((listed * (1 - off)).to_numpy())
