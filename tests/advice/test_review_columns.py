import numpy as np
import pandas as pd
import pytest

import pbexp

pytestmark = pytest.mark.filterwarnings("ignore::pbexp.PbexpWarning")
WEEKS, SINCE = np.arange(60), 48


def shop(lift=1.0, **columns):
    rng, price = np.random.default_rng(3), np.where(WEEKS < SINCE, 5.0, 5.5)
    units = rng.poisson(900 * (price / 5) ** -2.0 * lift)
    return pd.DataFrame({"week": WEEKS, "item": "Pie", "price": price, "units": units, **columns})


def named(review):
    return [each for each in review.findings if each.code == "unused_column"]


def test_a_column_that_changed_with_the_prices_leaves_the_result_open():
    facings = np.where(WEEKS < SINCE, 3, 6) + np.random.default_rng(0).integers(0, 2, 60)
    frame = shop(facings**0.5, shelf=facings)
    review = pbexp.review(frame, SINCE)
    assert [each.remedy for each in named(review)] == [{"control": "shelf"}]
    assert review.arms[0].revenue.lower > 0 and not review.is_settled and "raised" not in review.verdict
    assert pbexp.review(frame, SINCE, control="shelf").is_settled
    assert pbexp.review(frame, SINCE, ignore="shelf").is_settled


def test_noise_trends_and_results_of_the_sales_are_not_named():
    rng = np.random.default_rng(1)
    frame = shop(dice=rng.integers(1, 7, 60), age=WEEKS * 7.0, sky=rng.choice(["sun", "rain", "fog"], 60))
    review = pbexp.review(frame.assign(baskets=rng.binomial(frame.units, 0.9)), SINCE)
    assert review.is_settled and review.arms[0].units.upper < 0


def test_orders_of_an_unknown_kind_that_become_common_are_named():
    rng, day = np.random.default_rng(2), np.arange(70).repeat(25)
    kind = np.where(rng.random(len(day)) < np.where(day < 49, 0.03, 0.3), "K9", "K0")
    dates = pd.Timestamp("2025-01-06") + pd.to_timedelta(day, "D")
    frame = pd.DataFrame({"order": range(len(day)), "date": dates, "item": "Cap", "price": 8 + (day >= 49), "qty": 1})
    (finding,) = named(pbexp.review(frame.assign(outcome=kind), "2025-02-24"))
    assert finding.remedy == {"where": "outcome=K0"}
    assert pbexp.review(frame.assign(outcome=kind), "2025-02-24", **finding.remedy).is_settled
