import numpy as np
import pytest


def doubted(history, phrase):
    return any(phrase in warning for warning in history.warnings)


@pytest.mark.parametrize(
    ("name", "doubt"),
    [("Promo Price", True), ("actual_price", True), ("Ideal price", False), ("promo_price_flag", False)],
)
def test_another_price_that_customers_may_have_paid(read, long, name, doubt):
    frame = long.assign(**{name: long.price.where(long.index % 4 == 0)})
    assert doubted(read(frame), f"{name!r} was not used") == doubt
    assert read(frame, price="price").warnings == ()


def test_revenue_named_as_the_price(read, long):
    assert doubted(read(long.rename(columns={"price": "Net Sales ($)"}), price="Net Sales ($)"), "use --revenue")


def test_revenue_named_as_the_units(read, long):
    assert doubted(read(long.assign(units=(long.price * long.units).round(2))), "If it is money")
    assert read(long.assign(units=long.units / 1e5)).warnings == ()


@pytest.mark.parametrize("period", ["season,week", "week"])
def test_years_that_were_not_taken_for_such(read, period):
    text = "season,week,price,units\n{},52,2,3\n{},1,4,5\n"
    assert doubted(read(text.format("2023/24", "2024/25"), period=period), "name that column 'year'")
    assert read(text.format(101, 102), period=period).warnings == ()
    assert read(text.format(2001, 2002).replace("season", "store"), period="store,week").warnings == ()


def test_totals_that_were_added_to_their_parts(read):
    text = "store,week,price,units\nNorth,1,2,3\n{},1,2,3\n"
    assert "total_added" in [each.code for each in read(text.format("All stores"), duplicates="sum").findings]
    assert "total_added" not in [each.code for each in read(text.format("South"), duplicates="sum").findings]


def test_the_money_for_a_line_named_as_the_price(read, long):
    assert doubted(read(long.assign(price=long.price * long.units)), "grows in proportion")


def test_a_variant_that_sets_the_price_is_a_mix_on_other_days_too(sales, long):
    is_large = np.random.default_rng(0).random(60) < 0.5
    frame = long.assign(price=np.where(is_large, 2.6, 2.0))
    for name, is_mix in (("variant", True), ("note", False)):
        assert doubted(sales(frame.assign(**{name: np.where(is_large, "six", "one")})), "change of mix") == is_mix


def test_an_item_that_has_ended_needs_no_cost(sales, refusal, long):
    frame = long.assign(cost=long.cost.mask(long.item != "Latte"))
    assert "'Café crème' has no cost in column 'cost', nor have 'Thé vert'" in refusal(frame, cost="cost")
    found = sales(frame[(frame.item == "Latte") | (frame.index < 30)], cost="cost")
    assert found.items == ("Latte",) and doubted(found, "no cost and no recent sale")
