import numpy as np
import pandas as pd
import pytest

import pbexp
from pbexp.common.errors import InputError

pytestmark = pytest.mark.filterwarnings("ignore::pbexp.PbexpWarning")
DAYS = pd.date_range("2025-02-03", periods=50)
SINCE, TRUE_REVENUE = "2025-02-23", 1.1 * 0.8 - 1


def web_shop(seed=0, shares=(0.5, 0.5), names=("control", "dearer"), visitors=9000, with_past=False, basket=1):
    """From day 20 a share of the visitors sees 33 for 30, and buys a fifth less. Demand doubles from day 35."""
    rng, day = np.random.default_rng(seed), np.arange(len(DAYS))
    share = np.select([day < 20, day < 35], [0.5 * with_past, shares[0]], shares[1])
    rate = 0.03 * np.where(day < 35, 1, 2) * rng.lognormal(0, 0.15, len(day))
    arms = []
    for name, part, is_test in zip(names, (1 - share, share), (day < 0, day >= 20), strict=True):
        seen = rng.poisson(visitors * part)
        units = basket * rng.binomial(seen, rate * np.where(is_test, 0.8, 1))
        arms.append(
            pd.DataFrame({"date": DAYS, "variant": name, "price": 30 + 3 * is_test, "seen": seen, "units": units})
        )
    return pd.concat(arms).query("seen > 0").assign(item="Lamp")


def reviewed(frame, since=SINCE, **options):
    return pbexp.review(frame, since, **{"store": "variant", "exposure": "seen"} | options)


@pytest.mark.parametrize("with_past", [False, True])
@pytest.mark.parametrize("shares", [(0.5, 0.5), (0.05, 0.6), (0.9, 0.1)])
def test_the_arms_are_compared_per_visitor_whatever_their_shares(shares, with_past):
    review = reviewed(web_shop(shares=shares, with_past=with_past, visitors=90_000))
    (arm,) = review.arms
    assert (review.control, review.per, arm.arm) == ("control", "seen", "dearer")
    assert arm.price_change == pytest.approx(0.1)
    assert arm.revenue.change == pytest.approx(TRUE_REVENUE, abs=0.02)


def test_with_steady_shares_the_result_is_the_plain_ratio_of_rates():
    frame = web_shop().assign(seen=1000).query("date >= @SINCE")
    money = (frame.price * frame.units).groupby(frame.variant).sum()
    effect = reviewed(frame).arms[0].revenue
    assert (effect.change, effect.gain) == pytest.approx(
        (money.dearer / money.control - 1, money.dearer - money.control)
    )


@pytest.mark.slow
@pytest.mark.parametrize("basket", [1, 3])
def test_the_interval_holds_nine_times_in_ten(basket):
    effects = [reviewed(web_shop(seed, (0.1, 0.7), basket=basket)).arms[0].revenue for seed in range(100)]
    assert 0.83 <= np.mean([each.lower < TRUE_REVENUE < each.upper for each in effects]) <= 0.98


@pytest.mark.parametrize(
    ("names", "options"),
    [
        (("A", "B"), {}),
        (("x", "w"), {}),
        (("x", "w"), {"against": "x"}),
        (("x", "w"), {"store": None, "arm": "variant"}),
    ],
)
def test_the_control_is_named_or_is_the_arm_with_a_past(names, options):
    assert reviewed(web_shop(names=names), **options).control == names[0]


def test_arms_without_a_past_or_a_telling_name_need_the_control_named():
    frame = web_shop(names=("x", "w")).query("date >= @SINCE")
    with pytest.raises(InputError, match="against="):
        reviewed(frame)
    assert reviewed(frame, against="x").arms[0].revenue.change < 0


def test_two_rows_of_totals_have_the_interval_of_counts():
    totals = {"week": 1, "variant": ["control", "b"], "price": [10, 12], "seen": 20_000, "units": [400, 300]}
    review = reviewed(pd.DataFrame(totals), 1)
    assert np.log1p(review.arms[0].units.upper) == pytest.approx(np.log(0.75) + 1.645 * np.sqrt(7 / 1200), abs=1e-3)
    assert "split_by_counts" in [each.code for each in review.findings]


def test_a_new_store_with_the_same_prices_is_no_test():
    frame = web_shop(names=("High St", "Mall")).assign(price=lambda each: 30 + 3 * (each.date >= SINCE))
    review = reviewed(frame)
    assert (review.control, review.against) == (None, "forecast")


def test_without_a_date_the_start_of_the_test_is_offered():
    assert [each.remedy for each in reviewed(web_shop(), None).findings] == [{"since": SINCE}]


def test_a_control_that_lost_half_its_visitors_is_not_judged_by_its_past():
    with pytest.raises(InputError, match="exposure="):
        reviewed(web_shop(), exposure=None)
