"""Reviews of shops whose sales without the change are known."""

import json
import zipfile

import numpy as np
import pandas as pd
import pytest

import pbexp
from pbexp.advice.review.baseline import Baseline
from pbexp.advice.review.question import Question, compare
from pbexp.advice.review.steps import PriceSteps
from pbexp.advice.review.stores import _regressions
from pbexp.advice.review.window import Window
from pbexp.cli import run

PRICES, UNITS, ITEMS = np.array([5.0, 2.0, 3.0]), np.array([200, 500, 300]), np.array(["tea", "jam", "=rye<b>"])
PAST, AFTER = 52, 8
SINCE = PAST + 1


def shop(seed=0, stores=1, changed=1, step=0.1, elasticity=-4.0, drift=0.0, offers=0.1, noise=0.05):
    """Tea's price steps in the first stores. Returns the sales, and the true change in those stores' profit."""
    rng, shape = np.random.default_rng(seed), (PAST + AFTER, stores, 3)
    week, store, item = np.indices(shape)
    on_offer = np.broadcast_to(rng.random((shape[0], 1, 3)) < offers, shape)
    old = PRICES * np.where(on_offer, 0.8, 1)
    new = old * np.where((week >= PAST) & (store < changed) & (item == 0), 1 + step, 1)
    wandering = rng.normal(0, 0.004, (shape[0], stores, 1)).cumsum(axis=0) + drift * week * (store < changed)
    usual = UNITS * rng.uniform(0.5, 2, (stores, 1)) * np.exp(wandering + rng.normal(0, noise, shape))
    usual = usual * (old / PRICES) ** -2.0
    units = usual * (new / old) ** elasticity
    profits = [(sold * (price - PRICES / 2))[PAST:, :changed].sum() for sold, price in ((units, new), (usual, old))]
    columns = {"week": week + 1, "store": store, "item": ITEMS[item], "price": new.round(2), "units": units.round()}
    columns |= {"cost": PRICES[item] / 2, "group": np.where(store < changed, "dear", "control")}
    table = pd.DataFrame({name: values.ravel() for name, values in columns.items()})
    return table if stores > 1 else table.drop(columns=["store", "group"]), profits[0] / profits[1] - 1


def holds(effect, truth):
    return effect.lower <= truth <= effect.upper


def test_a_rise_that_backfired_is_a_loss_that_history_did_not_predict():
    table, truth = shop(elasticity=-8)
    found = pbexp.review(table, SINCE, cost="cost")
    (arm,) = found.arms
    assert (found.against, arm.arm, arm.more_periods) == ("forecast", "all", 0)
    assert arm.profit.upper < 0 and arm.profit.change == pytest.approx(truth, abs=0.04)
    assert [round(each.price_change, 3) for each in arm.items if each.price_change] == [0.1]
    assert found.verdict.startswith("The change lowered profit by")
    assert not arm.predicted.agrees and "worse than chance" in found.remarks(arm)
    assert "against_forecast" in [finding.code for finding in found.findings]


def test_a_deep_lasting_cut_is_not_taken_for_an_offer():
    found = pbexp.review(shop(step=-0.2, elasticity=-2)[0], SINCE, until=SINCE + 2)
    tea = next(each for each in found.arms[0].items if each.item == "tea")
    assert found.periods == 3 and tea.profit is None
    assert tea.price_change == pytest.approx(-0.2) and tea.units.change == pytest.approx(0.8**-2 - 1, abs=0.15)


def test_a_second_change_does_not_hide_the_first():
    table, _ = shop()
    table.loc[(table["item"] == "tea") & table["week"].between(41, PAST), "price"] *= 0.95
    table.loc[(table["item"] == "tea") & (table["week"] > PAST), "price"] *= 1.1
    (tea,) = (each for each in pbexp.review(table, 41).arms[0].items if each.item == "tea")
    assert tea.price_change == pytest.approx(np.average([-0.05, 0.21], weights=[12, 8]), abs=0.02)


def test_stores_that_alone_changed_are_compared_with_the_rest():
    table, truth = shop(stores=10, changed=4)
    table.loc[table["week"] >= SINCE, "units"] *= 2  # a boom everywhere, which no forecast could know
    detected, named = (pbexp.review(table, SINCE, cost="cost", arm=arm) for arm in (None, "group"))
    assert (detected.against, detected.controls, detected.arms[0].stores) == ("stores", 6, 4)
    assert detected.arms[0].profit == named.arms[0].profit
    assert named.arms[0].arm == "dear" and named.arms[0].profit.change == pytest.approx(truth, abs=0.03)


def test_lost_rows_and_a_closed_store_are_not_lost_sales():
    table, truth = shop(stores=10, changed=4)
    lost = (table["week"] > SINCE + 2) & ((table["store"] == 0) | ((table["store"] == 1) & (table["item"] == "jam")))
    found = pbexp.review(table[~lost], SINCE, cost="cost", arm="group", missing="gap")
    assert found.arms[0].profit.change == pytest.approx(truth, abs=0.03)


def test_groups_that_were_drifting_apart_are_named_and_show_no_effect():
    with pytest.warns(pbexp.PbexpWarning, match="already drifting apart"):
        found = pbexp.review(shop(stores=12, changed=6, step=0, drift=0.005)[0], SINCE, cost="cost", arm="group")
    assert holds(found.arms[0].profit, 0)


@pytest.mark.slow
@pytest.mark.parametrize(("stores", "changed"), [(1, 1), (2, 1), (6, 1), (16, 8)])
def test_intervals_hold_the_truth_nine_times_in_ten(stores, changed):
    held = []
    for seed in range(100):
        table, truth = shop(seed, stores, changed)
        window = Question(str(SINCE)).window(pbexp.read_sales(table, cost="cost"))
        _, lower, upper = compare(PriceSteps.of(window))[1][0].changes[:, 2, -1]
        held.append(lower <= truth <= upper)
    assert 0.81 <= np.mean(held) <= 0.98  # three standard errors


def test_an_unclear_result_says_how_long_to_wait():
    table, _ = shop(elasticity=-3, noise=0.15)
    found = pbexp.review(table, SINCE, until=SINCE, cost="cost")
    assert not found.arms[0].profit.is_clear and found.arms[0].more_periods != 0
    assert "settle" in found.remarks(found.arms[0])


def test_without_a_date_it_lists_lasting_changes_and_no_offers():
    found = pbexp.review(shop(offers=0.15)[0])
    assert found.arms == ()
    assert [(each.since, each.items, round(each.price_change, 2)) for each in found.changes] == [("53", ("tea",), 0.1)]


def test_a_date_without_a_change_is_said_to_be_one():
    with pytest.warns(pbexp.PbexpWarning, match="No price made a lasting step in 30"):
        pbexp.review(shop()[0], 30, until=35)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"since": 1}, "Add the periods before"),
        ({"since": 99}, "names no period"),
        ({"since": "May"}, "Write numbers"),
        ({"since": 40, "until": 30}, "Swap"),
        ({"since": 6}, "Add earlier periods"),
        ({"since": SINCE, "against": "x"}, "Name that column"),
        ({"since": SINCE, "arm": "group", "against": "contrl"}, "Did you mean 'control'"),
    ],
)
def test_a_question_without_an_answer_is_refused(options, message):
    with pytest.raises(pbexp.InputError, match=message):
        pbexp.review(shop(stores=2)[0], **options)


def test_the_regression_is_generalised_least_squares_with_random_slopes():
    rng = np.random.default_rng(1)
    y, x, weights, arms = rng.normal(size=9), rng.normal(size=(9, 4)), rng.uniform(0.5, 2, 9), np.arange(9) % 3
    effects, variances, _ = _regressions(y[None, :, None], x[None], weights[None], arms)
    design, inverse = np.column_stack([np.ones(9), arms == 1, arms == 2]), np.linalg.inv(np.diag(1 / weights) + x @ x.T)
    covariance = np.linalg.inv(design.T @ inverse @ design)
    best = covariance @ design.T @ inverse @ y
    noise = (y - design @ best) @ inverse @ (y - design @ best) / 6
    assert effects[0, 1:, 0] == pytest.approx(best[1:])
    assert variances[0, 1:, 0] == pytest.approx(noise * covariance.diagonal()[1:])


def test_the_baseline_forecasts_by_the_conditional_mean():
    series = np.random.default_rng(2).normal(size=PAST).cumsum()
    baseline = Baseline.likeliest(Window.of(pbexp.read_sales(shop()[0]), PAST, PAST + AFTER), series)
    covariance = baseline.factor @ baseline.factor.T
    direct = covariance[30:35, :30] @ np.linalg.solve(covariance[:30, :30], series[:30])
    assert baseline.forecast(series[:30], 5) == pytest.approx(direct)


def test_the_command_writes_every_format_and_names_stay_text(tmp_path, capsys):
    shop(stores=4, changed=2, offers=0)[0].to_csv(sales := tmp_path / "sales.csv", index=False)
    command = ["review", str(sales), "--cost", "cost", "--since", str(SINCE), "--arm", "group"]
    assert run([*command, "--format", "json", "--report", str(tmp_path / "page.html")]) == 0
    found = json.loads(capsys.readouterr().out)
    (arm,) = found["arms"]
    assert (found["against"], arm["arm"], arm["stores"], len(arm["items"])) == ("stores", "dear", 2, 3)
    assert arm["units"]["lower"] < arm["units"]["change"] < arm["units"]["upper"] < 0 < arm["price_change"]
    page = (tmp_path / "page.html").read_text()
    assert "rye&lt;b&gt;" in page and "rye<b>" not in page and page.count("<svg") == 2

    assert run([*command, "-o", str(tmp_path / "out.csv")]) == run([*command, "-o", str(tmp_path / "out.xlsx")]) == 0
    table = pd.read_csv(tmp_path / "out.csv")
    assert table["profit_change"][0] == pytest.approx(arm["profit"]["change"]) and "'=rye<b>" in set(table["item"])
    assert b"<f>" not in zipfile.ZipFile(tmp_path / "out.xlsx").read("xl/worksheets/sheet1.xml")
    assert run(command) == 0 and "All items" in capsys.readouterr().out


def codes(advice):
    return {finding.code for finding in advice.answer.findings}


@pytest.mark.slow
def test_advice_goes_back_on_a_change_that_backfired_and_no_further():
    table = shop(elasticity=-10)[0]
    advice = pbexp.recommend(table, cost="cost")
    tea = advice.answer.items.index("tea")
    assert "sales_contradict_model" in codes(advice) and advice.uplift.evidence == "history"
    assert advice.current_prices[tea] == 5.5 and advice.safe_prices[tea] == pytest.approx(5, abs=0.15)
    next_week = advice.predict(pd.DataFrame({"week": [PAST + AFTER + 1], "item": ["tea"], "price": [5.5]}))
    assert next_week["units"][0] == pytest.approx(table.query("item == 'tea'")["units"].tail(AFTER).median(), rel=0.25)


@pytest.mark.parametrize(("step", "hit"), [(0.08, list(ITEMS)), (-0.1, list(ITEMS)), (-0.1, ["tea"])])
@pytest.mark.slow
def test_a_slump_that_began_with_a_change_is_not_put_down_to_it(step, hit):
    table = shop(step=step, elasticity=-2)[0]
    table.loc[table["item"].isin(hit) & (table["week"] >= SINCE), "units"] *= 0.65
    advice = pbexp.recommend(table, cost="cost", lasting="100%")
    tea = advice.answer.items.index("tea")
    assert "sales_contradict_model" in codes(advice)
    assert advice.elasticity_lower[tea] < -2 < advice.elasticity_upper[tea]


def test_a_yearly_sale_that_is_still_running_is_no_lasting_change():
    rng, weeks = np.random.default_rng(0), np.arange(156)
    is_peak = weeks % 52 >= 48
    prices = np.where(is_peak, 6, rng.choice([8.5, 9, 9.5], len(weeks)))
    units = rng.poisson(900 * (prices / 9) ** -0.6 * np.where(is_peak, 2.5, 1))
    dates = pd.date_range("2020-01-06", periods=len(weeks), freq="7D")
    advice = pbexp.recommend(pd.DataFrame({"date": dates, "price": prices, "units": units}), lasting="100%")
    assert "sales_contradict_model" not in codes(advice)
    assert advice.answer.elasticities == pytest.approx([-0.6], abs=0.3)


def test_a_running_offer_is_no_lasting_change_even_beside_one():
    rng, weeks = np.random.default_rng(0), np.arange(156)
    is_peak, dates = weeks % 52 >= 48, pd.date_range("2020-01-06", periods=len(weeks), freq="7D")
    usual = rng.choice([8.5, 9, 9.5], (2, len(weeks)))
    prices = {
        "cake": np.where(is_peak, 6, usual[0]),
        "tea": np.where(weeks >= 152, 10.2, np.repeat(usual[1, ::12], 12)),
    }
    demand = {"cake": np.where(is_peak, 2250, 900), "tea": 900}
    sales = pd.concat(
        pd.DataFrame({"date": dates, "item": item, "price": price}).assign(
            units=rng.poisson(demand[item] * (price / 9) ** -0.6)
        )
        for item, price in prices.items()
    )
    advice = pbexp.recommend(sales, lasting="100%")
    assert "sales_contradict_model" not in codes(advice)
    assert advice.answer.elasticities == pytest.approx([-0.6, -0.6], abs=0.3)


def test_a_change_that_went_as_expected_contradicts_nothing():
    assert "sales_contradict_model" not in codes(pbexp.recommend(shop(elasticity=-2)[0], cost="cost"))


@pytest.mark.parametrize("offers", [0, 0.1])
def test_an_experiment_that_the_chain_planned_is_a_trial(offers):
    """Customers mind a lasting rise far less than offers suggest, or than nothing does where there were none."""
    table, truth = shop(stores=8, changed=4, elasticity=-0.5, offers=offers)
    advice = pbexp.recommend(table, cost="cost", arm="group", since=SINCE, hold=["jam", "=rye<b>"], max_change=0.1)
    tea = advice.answer.items.index("tea")
    assert advice.uplift.evidence == "trial" and advice.uplift.supported
    assert advice.current_prices[tea] == 5 < advice.answer.prices[tea]
    assert -1.2 < advice.elasticity_lower[tea] < -0.5 < advice.elasticity_upper[tea]
    assert advice.uplift.lower < truth < advice.uplift.upper


def test_arms_whose_prices_did_not_differ_are_no_trial():
    with pytest.raises(pbexp.InputError, match="did not move apart"):
        pbexp.recommend(shop(stores=4, changed=2, step=0)[0], arm="group", since=SINCE)


def test_a_boom_that_no_elasticity_explains_is_not_put_down_to_a_slight_cut():
    table = shop(step=-0.02, elasticity=-2)[0]
    table.loc[(table["item"] == "tea") & (table["week"] >= SINCE), "units"] *= 4
    assert "sales_contradict_model" not in codes(pbexp.recommend(table, cost="cost"))


def test_a_new_item_in_one_store_of_each_arm_has_no_interval():
    table = shop(stores=4, changed=2)[0]
    unlisted = (table["item"] == "jam") & ((table["store"] % 2 == 1) | (table["week"] < PAST))
    (arm,) = pbexp.review(table[~unlisted], SINCE, arm="group").arms
    assert {each.item: each.units.is_told for each in arm.items} == {"tea": True, "=rye<b>": True, "jam": False}
