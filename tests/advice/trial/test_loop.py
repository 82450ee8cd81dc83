"""From history through a plan to advice, in shops whose prices follow a demand that no column shows."""

from dataclasses import replace

import numpy as np
import pytest

from pbexp import InputError
from pbexp.advice.advise import advise
from pbexp.advice.request import Request
from pbexp.advice.rules import Rules
from pbexp.advice.trial.planner import Planner
from pbexp.sales.calendar import Calendar
from pbexp.sales.plan import Plan
from pbexp.sales.sales import Sales
from tests.found import finding, warned_of

pytestmark = pytest.mark.slow

STORES, WEEKS, TRIAL = 16, 40, 8
CURRENT, COSTS, VOLUMES = np.array([3.0, 4.0, 5.0]), np.array([0.9, 1.2, 1.5]), np.array([400, 200, 20])
ELASTICITY = -3
BUSY = np.arange(STORES) < 4  # the stores whose demand jumps during the trial


def units_at(prices):
    return VOLUMES * (prices / CURRENT) ** ELASTICITY


def shop(later=None, following=0.25):
    """Each store's prices rise with a shock to its demand. `later` are those charged after the history."""
    rng = np.random.default_rng(0)
    shocks, luck, noise = rng.standard_normal((3, WEEKS + TRIAL, STORES, 3)) * [[[[0.1]]], [[[0.015]]], [[[0.03]]]]
    shocks[WEEKS:, BUSY] += 0.15
    prices = (CURRENT * np.exp(following * (shocks + luck * 4)))[:WEEKS].round(2)
    prices[-10:] = CURRENT
    prices = prices if later is None else np.concatenate([prices, later])
    units = units_at(prices) * np.exp(shocks + noise)[: len(prices)]
    period, store, item = np.nonzero(prices)
    names = ("tea", "jam", "oil"), tuple(f"store {number}" for number in range(STORES))
    return Sales(
        *names, Calendar(np.arange(len(prices)), "week"), item, store, period, prices.ravel(), units.ravel(), COSTS
    )


def after(trial, charged):
    planned = trial.prices[trial.spells.numbers]
    period, store, item = np.nonzero(planned)
    return advise(shop(charged), Request(trial=Plan(item, planned.ravel(), store, period, trial.spells.calendar)))[""]


def intervals(trials, charged=lambda planned: planned):
    """Of the elasticities, as plan × end × item. One plan's luck would decide a test of 90% intervals."""
    advice = [after(each, charged(each.prices[each.spells.numbers])) for each in trials]
    return np.array([[each.elasticity_lower, each.elasticity_upper] for each in advice])


def hold_the_truth(intervals):
    lower, upper = intervals.swapaxes(0, 1)
    return ((lower < ELASTICITY) & (upper > ELASTICITY)).mean() >= 2 / 3 and (upper - lower < 1.5).all()


@pytest.fixture(scope="module")
def history():
    return advise(shop(), Request())[""]


@pytest.fixture(scope="module")
def trials(history):
    return [Planner(history, Rules(), seed).trial(TRIAL) for seed in range(6)]


@pytest.fixture(scope="module")
def trial(trials):
    return trials[0]


@pytest.fixture(scope="module")
def as_planned(trials):
    return intervals(trials)


@pytest.fixture(scope="module")
def planned(trial):
    return trial.prices[trial.spells.numbers]


def test_a_trial_corrects_history(history, trial, planned, as_planned):
    advice = after(trial, planned)
    assert (history.elasticity_lower > ELASTICITY + 1).all()
    assert hold_the_truth(as_planned) and (advice.elasticity_upper < history.elasticity_lower).all()
    assert advice.current_prices.tolist() == CURRENT.tolist()
    assert advice.uplift.supported and advice.uplift.evidence == "trial" and (advice.answer.prices < CURRENT).all()
    assert "The trial contradicts history" in advice.remarks
    assert not {"stores_off_plan", "price_follows"} & set(warned_of(advice))


def test_stores_that_refuse_a_cut_when_they_are_busy_do_not_bias_it(trial, planned):
    advice = after(trial, np.where(BUSY[:, None], np.maximum(planned, 1.1 * CURRENT).round(2), planned))
    assert advice.answer.elasticities == pytest.approx(after(trial, planned).answer.elasticities, abs=0.1)
    assert (advice.elasticity_upper - advice.elasticity_lower < 1.5).all()
    assert list(finding(advice, "stores_off_plan").figures["stores"]) == [f"store {number}" for number in range(4)]


def test_a_plan_that_was_ignored_supports_nothing_and_leaves_what_history_said(history, trial, planned):
    advice = after(trial, np.broadcast_to(CURRENT, planned.shape))
    assert not advice.uplift.supported and "carried out" in advice.objection
    assert (history.elasticity_lower < advice.answer.elasticities).all()
    assert (advice.answer.elasticities < history.elasticity_upper).all()


def test_stores_that_start_late_are_read_as_they_ran(trials, trial, planned, as_planned):
    """Half of them are a week behind, so the sales end before their last week."""

    def charged(planned):
        late = np.concatenate([np.broadcast_to(CURRENT, planned[:1].shape), planned[:-1]])
        return np.where((np.arange(STORES) % 2 == 0)[:, None], late, planned)

    advice = after(trial, charged(planned))
    assert intervals(trials, charged).mean(axis=0) == pytest.approx(as_planned.mean(axis=0), abs=0.2)
    assert advice.current_prices.tolist() == CURRENT.tolist()
    assert finding(advice, "trial_shifted").figures == {"delay": "1 week late", "where": " in 8 stores"}
    assert not {"stores_off_plan", "shop_off_plan"} & set(warned_of(advice))


def test_offers_during_a_trial_do_not_spoil_it(trials, trial, planned):
    on_offer = np.random.default_rng(3).random(planned.shape) < 0.25
    advice = after(trial, np.where(on_offer, 0.7 * CURRENT, planned))
    assert hold_the_truth(intervals(trials, lambda planned: np.where(on_offer, 0.7 * CURRENT, planned)))
    assert advice.current_prices.tolist() == CURRENT.tolist() and "gave way to an offer" in advice.remarks
    assert not {"stores_off_plan", "shop_off_plan"} & set(warned_of(advice))


def test_an_unfinished_trial_is_named(trial, planned):
    assert finding(after(trial, planned[:5]), "trial_unfinished").figures["count"] == 3
    with pytest.raises(InputError, match="once the trial has run"):
        after(trial, None)


def test_the_seed_decides_the_plan(history, trial):
    again, other = (Planner(history, Rules(), seed).drawn(TRIAL)[1] for seed in (0, 1))
    assert (again == trial.prices).all() and (other != trial.prices).any()


def test_a_longer_trial_costs_more_and_teaches_more(history):
    planner = Planner(history, Rules(max_change=0.05), 0)
    short, long = planner.trial(4), planner.trial(24)
    assert long.cost == pytest.approx(6 * short.cost, rel=0.25) and short.cost > 0
    assert long.later_widths.sum() < short.later_widths.sum()


@pytest.mark.parametrize(
    ("rules", "obeyed"),
    [
        (Rules(max_change=0.05), lambda prices: np.abs(prices / CURRENT - 1) <= 0.05 + 1e-9),
        (Rules(hold=["jam"]), lambda prices: prices[..., 1] == 4),
        (Rules(endings=[0.49, 0.99]), lambda prices: np.isin(np.rint(prices * 100) % 100, [49, 99])),
        (Rules(rules=["oil >= 1.2 * jam"]), lambda prices: prices[..., 2] >= 1.2 * prices[..., 1] - 1e-9),
        (Rules(p_max={"tea": 3}), lambda prices: prices[..., 0] <= 3),
        (Rules(max_changes=1), lambda prices: (prices != CURRENT).any(axis=(0, 1)).sum() == 1),
    ],
)
def test_the_plan_obeys_the_rules(history, rules, obeyed):
    prices = Planner(history, rules, 0).drawn(TRIAL)[1]
    assert obeyed(prices).all() and np.ptp(prices, axis=(0, 1)).any()


def test_a_trial_of_many_years_is_refused(history):
    with pytest.raises(InputError, match="at most 104"):
        Planner(history, Rules(), 0).trial(500)


def test_the_price_that_matters_most_is_the_one_tried(history, trial):
    one = Planner(history, Rules(max_changes=1), 0).trial(TRIAL)
    assert np.ptp(one.prices, axis=(0, 1)).argmax() != VOLUMES.argmin()
    assert one.benefit < trial.benefit and np.isnan(one.later_widths).sum() == 2


def test_rules_that_leave_nothing_to_try_are_refused(history):
    with pytest.raises(InputError, match="nothing to try"):
        Planner(history, Rules(hold=["tea", "jam", "oil"]), 0).trial(TRIAL)


def test_prices_that_never_changed_can_be_tried():
    trial = Planner(advise(shop(following=0), Request(for_trial=True))[""], Rules(), 0).trial(TRIAL)
    assert (np.ptp(trial.prices, axis=(0, 1)) > 0).all() and np.isnan(trial.widths).all() and trial.worth > 0


def test_a_trial_that_drowns_in_noise_is_not_worth_its_cost():
    sales = shop(following=0)
    shocks = np.random.default_rng(1).lognormal(0, 1.5, (WEEKS, 3))[sales.period, sales.item]
    entries = {name: getattr(sales, name)[sales.store == 0] for name in ("item", "store", "period", "price")}
    one = replace(sales, stores=("",), units=(sales.units * shocks)[sales.store == 0], **entries)
    assert Planner(advise(one, Request(for_trial=True))[""], Rules(), 0).trial(TRIAL).worth < 0
