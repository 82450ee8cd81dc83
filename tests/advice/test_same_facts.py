"""`recommend`, its blocks and `review` read the same facts, and what is in doubt can be settled as the message says."""

import json
import shlex

import numpy as np
import pandas as pd
import pytest

import pbexp as library
from pbexp.advice.catalogue.adding import Added
from pbexp.panel.panel import Panel
from tests.shops import BEST, ITEMS, VOLUMES, noisy, scattered, table

pytestmark = pytest.mark.filterwarnings("ignore::pbexp.PbexpWarning")


def shop(items=ITEMS, flagged=False):
    """The first item was cut two weeks ago, which never happened before. The second's cost has just doubled."""
    rng = np.random.default_rng(21)
    prices = np.vstack([scattered(rng, 12, 0.03).repeat(4, axis=0), np.tile(BEST, (12, 1))])
    costs, promo = np.tile(BEST / 2, (60, 1)), np.zeros((60, 3), dtype=int)
    prices[-2:, 0], promo[-2:, 0], costs[-1, 1] = 2.4, flagged, 4.4
    return table(prices, noisy(rng, VOLUMES * (prices / BEST) ** -2.2), items=items, costs=costs, promo=promo)


def by_code(result):
    return {each.code: each for each in result.findings}


@pytest.mark.slow
def test_the_list_in_the_message_settles_the_doubt(pbexp, tmp_path):
    shop(["fig, dried 1/2 kg", "kiwi", "plum"]).to_csv(path := tmp_path / "sales.csv", index=False)
    asked = pbexp("recommend", path)
    typed = shlex.split(asked.err.partition("and add ")[2].splitlines()[0].removesuffix("."))
    settled = json.loads(pbexp("recommend", path, *typed, "--format", "json").out)
    assert [each["current_is"] for each in settled["items"]] == ["given", "charged", "charged"]
    assert "--current" in pbexp("recommend", path, "--current", "kiwi=4,50").refusal


@pytest.mark.slow
@pytest.mark.parametrize("stores", [1, 3])
def test_blocks_ask_once_about_all_their_items(stores):
    blocks = [shop().assign(category="fruit"), shop(["oat", "rye", "spelt"]).assign(category="grain")]
    frame = pd.concat(block.assign(store=store) for block in blocks for store in range(stores))
    found = by_code(library.recommend(frame, cost="cost"))
    assert found["current_doubtful"].remedy == {"current": {"fig": 2.4, "oat": 2.4}}
    assert set(found["cost_jump"].figures["costs"]) == {"kiwi", "rye"}


@pytest.mark.parametrize("flagged", [True, False])
def test_a_review_lists_a_last_cut_only_if_it_is_no_offer(flagged):
    latest = library.review(shop(flagged=flagged)).changes[0]
    assert (latest.since == "2022-04-11") != flagged


def test_a_last_cost_is_doubted_after_days_and_stores_were_added_up():
    rng, costs = np.random.default_rng(22), np.tile(BEST / 2, (210, 1))
    prices, costs[-1, 1] = scattered(rng, 30).repeat(7, axis=0), 4.4
    stores = [table(prices, noisy(rng, VOLUMES * prices**0), "D", costs=costs * (1 + n / 50)) for n in range(4)]
    given = library.read_sales(pd.concat(each.assign(store=n) for n, each in enumerate(stores)), cost="cost")
    added = Added.of(given, 60).sales
    assert (len(added.calendar), len(added.stores)) == (30, 1)
    for sales in (given, added):
        assert Panel.of(sales).costs.doubtful.tolist() == [False, True, False]
        np.testing.assert_allclose(Panel.of(sales).sales.costs, BEST / 2 * 1.03, rtol=1e-3)
