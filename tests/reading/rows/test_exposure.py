import numpy as np
import pandas as pd
import pytest

from pbexp.common.errors import InputError
from pbexp.reading import read_plan, read_sales


def codes(sales):
    return {each.code for each in sales.findings}


def site(with_price=0.0, follows=1.0):
    rng = np.random.default_rng(6)
    price = rng.choice([8.0, 9.0, 10.0], 84)
    visitors = (5000 * rng.lognormal(0, 0.3, 84) * (price / 9) ** with_price).round()
    units = rng.poisson(250 * (visitors / 5000) ** follows * (price / 9) ** -1.2)
    days = pd.date_range("2025-01-06", periods=84)
    return pd.DataFrame({"date": days, "item": "Pen", "price": price, "units": units, "sessions": visitors})


def test_units_are_those_at_the_exposure_of_the_last_four_weeks():
    frame = site()
    sales = read_sales(frame.rename(columns={"sessions": "eyes"}), exposure="eyes")
    assert sales.units == pytest.approx((frame.units / frame.sessions * frame.sessions[-28:].mean()).to_numpy())
    assert (sales.units_sold.tolist(), sales.warnings) == (frame.units.tolist(), ())
    assert sales.during(3, 9).units_sold.tolist() == frame.units[3:9].tolist()


def test_the_visitors_of_a_week_are_those_of_its_days():
    frame = site()
    weekly = read_sales(frame, exposure="sessions", every="week")
    assert weekly.exposure.seen == pytest.approx(frame.sessions.to_numpy().reshape(12, 7).sum(axis=1))


def test_a_usual_column_is_taken_unaided_unless_the_units_do_not_follow_it():
    assert "exposure_assumed" in codes(read_sales(site()))
    idle = read_sales(site(follows=0))
    assert (idle.exposure, list(idle.unused)) == (None, ["sessions"])
    assert read_sales(site(), no_controls=True).exposure is None


def test_one_that_moves_with_the_price_needs_the_users_word():
    sales = read_sales(site(with_price=-3))
    assert "exposure_moves_with_price" in codes(sales)
    assert np.polyfit(np.log(sales.price), np.log(sales.units), 1)[0] == pytest.approx(-1.2, abs=0.25)
    assert not read_sales(site(with_price=-3), exposure="sessions").warnings


def test_a_day_without_visitors_is_no_evidence():
    frame = site()
    frame.loc[4, ["units", "sessions"]] = 0
    frame.loc[9, "sessions"] = np.nan
    sales = read_sales(frame, exposure="sessions")
    assert (len(sales), "faulty_cells" in codes(sales)) == (82, True)


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        ("nowhere", "no column"),
        ("units", "two things"),
        ("text", "must hold numbers"),
        ("none", "above 0"),
        ("minus", "above 0"),
    ],
)
def test_a_column_that_is_no_exposure_is_refused(given, cause):
    with pytest.raises(InputError, match=cause):
        read_sales(site().assign(text="many", none=0, minus=-4), exposure=given)


def test_a_dated_plan_may_give_the_exposure_to_come():
    sales = read_sales(site(), exposure="sessions")
    today = sales.exposure.today[0]
    plan = pd.DataFrame({"date": ["2025-04-07", "2025-04-08"], "price": 9, "sessions": [2 * today, None]})
    assert read_plan(plan, sales).exposure == pytest.approx([2, 1])
    with pytest.raises(InputError, match="negative"):
        read_plan(plan.assign(sessions=-1), sales)
