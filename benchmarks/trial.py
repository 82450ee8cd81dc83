"""The whole loop, from history through a plan to advice, in simulated shops. See docs/results.md."""

from dataclasses import replace
from itertools import product

import numpy as np

from benchmarks.measure import Rows
from pbexp.advice.advice import Advice
from pbexp.advice.advise import advise, fitted
from pbexp.advice.request import Request
from pbexp.advice.review.question import Question
from pbexp.advice.rules import Rules
from pbexp.advice.trial.planner import Planner
from pbexp.common.arrays import Floats
from pbexp.markets.shops.kinds import HIDDEN_KINDS, KINDS, simulate
from pbexp.markets.shops.shop import Shop
from pbexp.markets.shops.truth import slopes
from pbexp.markets.shops.world import FUTURE_WEEKS
from pbexp.panel.changes import periods_in
from pbexp.sales.plan import Plan

FIRST_SEED, ITEMS, WEEKS, NOISE = 9000, 6, 104, 0.2
CASES = (  # the kind of shop, the weeks of its trial, and the number of shops
    ("hidden", 24, 18),
    ("hidden-chain", 8, 18),
    ("stockpiling", 24, 10),
    ("chain", 8, 10),
)
NAIVE_SWING, ALARM_RUNS = 0.1, 8


def after_trial(shop: Shop, prices: Floats) -> Advice:
    """The advice once the shop has charged these prices, period × store × item, at the costs from before."""
    period, store, item = np.nonzero(prices)
    plan = Plan(item, prices[period, store, item], store, period, shop.sales.calendar.following(len(prices)))
    return advise(replace(shop.continued(prices).sales, costs=shop.sales.costs), Request(trial=plan))[""]


def after_arms(shop: Shop, current: Floats, weeks: int, rng: np.random.Generator) -> Advice:
    """The advice once a random half of the stores has moved each price, and mostly up, while the rest kept theirs."""
    tried = rng.permutation(len(shop.sales.stores)) % 2 == 0
    moved = (current * (1 + NAIVE_SWING * rng.choice([1, 1, -1], len(current)))).round(2)
    sales = shop.continued(np.tile(np.where(tried[:, None], moved, current), (weeks, 1, 1))).sales
    sales = replace(sales, costs=shop.sales.costs, arms=tuple(np.where(tried, "test", "control").tolist()))
    return advise(sales, Request(change=Question(sales.calendar.labels[-weeks])))[""]


def _naive(shop: Shop, current: Floats, planned: Floats, rng: np.random.Generator) -> Floats:
    """Every price 10% up or down by the toss of a coin each week, for as long as costs the same as the plan."""
    prices = (current * (1 + NAIVE_SWING * rng.choice([-1, 1], (FUTURE_WEEKS, *planned.shape[1:])))).round(2)
    plan_cost, naive_cost = (
        shop.truth.earnings(current) - shop.truth.earnings(each).mean() for each in (planned, prices)
    )
    return prices[: int(np.clip(round(len(planned) * plan_cost / naive_cost), 2, FUTURE_WEEKS))]


def _scores(name: str, advice: Advice, shop: Shop) -> dict[str, float]:
    truth, answer, supported = shop.truth, advice.answer, advice.uplift.supported
    assert advice.current_prices is not None
    assert advice.elasticity_lower is not None and advice.elasticity_upper is not None
    true = np.diag(replace(truth, current=advice.current_prices).elasticities)
    gain = float(truth.earnings(answer.prices) / truth.earnings(advice.current_prices) - 1)
    assert advice.basis is not None
    fitted, actual = (
        slopes(earnings, advice.current_prices) * advice.current_prices / earnings(advice.current_prices)
        for earnings in (advice.basis.market.earnings, truth.earnings)
    )
    scores = {
        "covered": np.mean((advice.elasticity_lower <= true) & (true <= advice.elasticity_upper)),
        "error": np.abs(answer.elasticities - true).mean(),
        "slope error": np.abs(fitted - actual).mean(),
        "width": ((answer.upper - answer.lower) / advice.current_prices).mean(),
        "gain": gain,
        "supported": supported,
        "loss": supported and gain < 0,
    }
    return {f"{name} {key}": float(value) for key, value in scores.items()}


def study(kind: str, weeks: int, seed: int) -> dict[str, float]:
    """All the measures of one shop."""
    shop = simulate(kind, ITEMS, WEEKS, NOISE, np.random.RandomState(seed))
    history = advise(shop.sales, Request())[""]
    trial = Planner(history, Rules(), seed).trial(weeks)
    prices = trial.prices[trial.spells.numbers]
    unchanged = shop.continued(np.broadcast_to(trial.current, prices.shape)).profits[-weeks:].sum()
    found = {
        "forecast cost": trial.cost / unchanged,
        "cost": 1 - shop.continued(prices).profits[-weeks:].sum() / unchanged,
        "forecast width": float(trial.later_widths.mean()),
        "forecast supported": trial.supported,
    }
    naive = _naive(shop, trial.current, prices, np.random.default_rng(seed))
    advice = {"history": history, "trial": after_trial(shop, prices), "±10%": after_trial(shop, naive)}
    if len(shop.sales.stores) > 1:
        advice["arms"] = after_arms(shop, trial.current, weeks, np.random.default_rng(seed))
    if kind in HIDDEN_KINDS and shop.sales.cost is not None:
        advice["instrument"] = advise(replace(shop.sales, instruments={"cost": shop.sales.cost}), Request())[""]
    for name, each in advice.items():
        found |= _scores(name, each, shop)
    return found


def run() -> Rows:
    """Each measure's mean over the shops of a kind, with its standard error."""
    studies = [[study(kind, weeks, FIRST_SEED + run) for run in range(shops)] for kind, weeks, shops in CASES]
    yield ["", *(f"{kind}, {weeks} weeks, {shops} shops" for kind, weeks, shops in CASES)]
    for name in dict.fromkeys(name for shops in studies for name in shops[0]):
        samples = [np.array([shop[name] for shop in shops if name in shop]) for shops in studies]
        spec = ".3f" if name.endswith("error") else ".1%"
        means = (
            f"{each.mean():{spec}} ± {each.std(ddof=1) / len(each) ** 0.5:{spec}}" if len(each) else ""
            for each in samples
        )
        yield [name, *means]


def alarms() -> Rows:
    """How often `recommend` says that sales contradict the model, eight weeks after a change of half the prices.

    In the second row the largest rise also loses a third of its item's sales, which no history foretells.
    """
    found: dict[str, list[bool]] = {"as the shop responds": [], "backfired": []}
    for kind, run in product(KINDS, range(ALARM_RUNS)):
        shop = simulate(kind, ITEMS, WEEKS, NOISE, np.random.RandomState(FIRST_SEED + run))
        steps = np.random.default_rng(FIRST_SEED + run).permutation([0.12, 0.06, -0.08] + [0] * (ITEMS - 3))
        periods = periods_in(shop.sales.calendar, 8)
        sales = shop.continued(np.tile((shop.truth.current * (1 + steps)).round(2), (periods, 1))).sales
        hit = (sales.item == steps.argmax()) & (sales.period >= len(sales.calendar) - periods)
        for name, units in zip(found, (sales.units, np.where(hit, sales.units * 2 // 3, sales.units)), strict=True):
            found[name].append(fitted(replace(sales, units=units), Request()).experiment is not None)
    yield ["sales", "shops", "contradiction"]
    yield from ([name, str(len(flags)), f"{np.mean(flags):.0%}"] for name, flags in found.items())
