"""What holds for every list, whether it is one block or several."""

import numpy as np
import pandas as pd
import pytest

import pbexp
from pbexp import InputError
from pbexp.advice.catalogue import size
from tests.shops import BEST, noisy, scattered, straight_demand, table


def category(name, seed, current=0.85 * BEST, demand=straight_demand, periods=15):
    rng = np.random.default_rng(seed)
    prices = scattered(rng, periods, 0.15, centre=0.95 * BEST).repeat(4, axis=0)
    prices[-12:] = current.round(2)
    frame = table(prices, noisy(rng, demand(prices)))
    return frame.assign(item=name + " " + frame["item"], category=name)


def advised(sales, **options):
    return pbexp.recommend(sales, cost="cost", lasting=1, jobs=1, **options)


def best_guess(advice):
    return dict(zip(advice.answer.items, advice.answer.prices.tolist(), strict=True))


def list_of(advice):
    return dict(zip(advice.answer.items, advice.safe_prices.tolist(), strict=True))


@pytest.mark.slow
def test_a_new_category_changes_no_other_price_even_if_it_makes_the_file_large(monkeypatch):
    """The verdict is on the whole list, so a new item may still tip that."""
    monkeypatch.setattr(size, "MOST_ITEMS", 6)
    two = pd.concat([category("fresh", 0), category("dried", 1, 1.1 * BEST)])
    alone, before = best_guess(advised(category("fresh", 0))), best_guess(advised(two))
    after = best_guess(advised(pd.concat([two, category("tinned", 2).query("item == 'tinned fig'")])))
    assert alone.items() < before.items() < after.items()


@pytest.mark.parametrize("categories", [1, pytest.param(2, marks=pytest.mark.slow)])
def test_a_list_without_support_still_obeys_the_rules(categories):
    sales = pd.concat(category(f"c{number}", number, BEST) for number in range(categories))
    advice = advised(sales, p_min={"c0 fig": 3.4})
    assert advice.safe is None and advice.mend.expected < 0
    assert (advice.safe_prices != advice.current_prices).sum() == 1 and list_of(advice)["c0 fig"] == 3.4
    assert "current_breaks_rules" in {each.code for each in advice.findings}
    assert advice.bounds.at_least < advice.mend.lower
    assert advice.bounds.floor[advice.answer.items.index("c0 fig")] == 3.4


def test_a_loss_that_a_rule_forces_on_an_item_that_is_not_priced_counts_in_the_gain_and_the_promise():
    advice = advised(category("c", 0, BEST), top=2, p_min={"c plum": 8.0})
    change = advice.predict_total(advice.safe_prices).set_index("measure").loc["profit", "change"]
    assert advice.mend.expected == pytest.approx(change) and change < 0
    assert advice.bounds.at_least < advice.mend.lower


def test_without_todays_prices_nothing_is_supported_and_no_trial_is_suggested():
    advice = advised(category("c", 0).drop(columns="date"))
    codes = {each.code for each in advice.findings}
    assert set(advice.current_is) == {"doubtful"} and (advice.bounds.floor == advice.bounds.ceiling).all()
    assert "against_unknown_today" in codes and "try_a_trial" not in codes


@pytest.mark.slow
def test_the_files_own_warnings_are_told_once_however_many_blocks_there_are():
    sales = pd.concat([category("fresh", 0), category("dried", 1)], ignore_index=True)
    sales = sales.astype({"units": object})
    sales.loc[7, "units"] = "ERROR"
    with pytest.warns(pbexp.PbexpWarning):
        advice = advised(sales)
    codes = [each.code for each in advice.findings if each.is_warning]
    assert codes.count("faulty_cells") == 1 and "given" not in codes


def test_an_item_whose_sales_seem_to_rise_with_its_price_keeps_it():
    def demand(prices):
        return straight_demand(prices) * (prices / BEST) ** np.array([0, 0, 2.6])

    advice = advised(category("c", 0, demand=demand))
    assert advice.answer.elasticities[2] > 0
    assert (advice.answer.prices != advice.current_prices).tolist() == [True, True, False]
    assert advice.bounds.floor[2] == advice.bounds.ceiling[2] and "rise" in advice.bounds.no_room[2]
    assert [each.items for each in advice.findings if each.code == "held_for_rising_demand"] == [("c plum",)]


@pytest.mark.slow
@pytest.mark.parametrize("categories", [1, 2])
def test_zones_keep_their_order_unless_set_free(categories):
    def store(name, current, best):
        parts = [category(f"c{n}", n, current, lambda p: straight_demand(p * BEST / best)) for n in range(categories)]
        return pd.concat(parts).assign(store=name, zone=name)

    sales = pd.concat([store("cheap", 0.9 * BEST, 1.15 * BEST), store("dear", 0.93 * BEST, 0.75 * BEST)])
    free, ordered = (advised(sales, zone="zone", free_zones=each) for each in (True, False))
    assert (free["cheap"].safe_prices > free["dear"].safe_prices).any()
    assert (ordered["cheap"].safe_prices <= ordered["dear"].safe_prices).all()


@pytest.mark.slow
@pytest.mark.parametrize("categories", [1, 2])
def test_each_list_of_a_trade_off_sells_and_earns_what_it_says(categories):
    advice = advised(pd.concat(category(f"c{n}", n) for n in range(categories)), trade_off=True)
    assert len(advice.trade_off) >= 4
    for level in advice.trade_off[::2]:
        change = advice.predict_total(level.prices).set_index("measure")["change"]
        assert [level.units, level.profit] == pytest.approx(change[["units", "profit"]].tolist(), abs=1e-6)


def test_a_trial_of_more_items_than_one_model_holds_is_refused_at_once(pbexp, tmp_path):
    week, item = np.indices((6, 310)).reshape(2, -1)
    pd.DataFrame({"week": week, "item": item, "price": 2 + week % 2, "units": 9 + item % 7}).to_csv(
        sales := tmp_path / "sales.csv", index=False
    )
    assert "takes one model" in pbexp("trial", sales, "--periods", 4).refusal


def test_draws_are_refused_for_a_plan_of_periods():
    sales = category("c", 0)
    plan = sales[["date", "item", "price"]].tail(3).assign(date=sales["date"].max() + pd.Timedelta(days=7))
    with pytest.raises(InputError, match="lasting prices"):
        advised(sales).profit_draws(plan)
