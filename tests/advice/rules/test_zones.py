import numpy as np
import pytest

from pbexp.advice.rules import Rules, ZoneLists, ZoneOrder, choose
from tests.advice.rules.shops import shelf_of


def settled(today, wanted, sizes=None, rules=None, timid=()):
    """Each zone's list and findings. A `timid` zone keeps its prices unless it can have just what it wants."""

    def decide(zone, its_rules):
        current, best = np.array(today[zone], float), np.array(wanted[zone], float)
        constraints = its_rules.on(shelf_of(current, np.zeros(len(best))))
        prices = choose(constraints, lambda prices: np.exp(-prices / best), best).prices
        prices = current if zone in timid and not np.allclose(prices, best) else prices
        return ZoneLists(constraints.shelf.items, current, np.full(len(best), (sizes or {}).get(zone, 1.0)), prices)

    rules = {zone: (rules or {}).get(zone, Rules()) for zone in today}
    order, lists = ZoneOrder(rules), {zone: decide(zone, rules[zone]) for zone in today}
    while again := order.narrowed(lists):
        lists |= {zone: decide(zone, each) for zone, each in again.items()}
    codes = {zone: [each.code for each in order.findings(lists, zone)] for zone in today}
    return {zone: each.decided.tolist() for zone, each in lists.items()}, codes


TODAY = {"town": [4.0, 4.0, 4.0], "airport": [4.2, 4.2, 4.0]}


def test_zones_that_do_not_cross_are_left_alone_even_if_one_passes_the_others_current_price():
    wanted = {"town": [4.4, 3.6, 4.4], "airport": [4.6, 3.7, 3.7]}
    assert settled(TODAY, wanted) == (wanted, {"town": [], "airport": []})


def test_zones_that_cross_meet_nearer_to_what_the_larger_one_wants():
    lists, codes = settled(TODAY, {"town": [4.2, 4, 4], "airport": [4.0, 4.2, 4]}, sizes={"town": 3.0})
    assert lists == {"town": [4.15, 4, 4], "airport": [4.15, 4.2, 4]}
    assert codes == {"town": ["zones_in_order"], "airport": ["zones_in_order"]}


def test_no_zone_is_pushed_further_than_it_wants_to_go():
    lists, _ = settled(TODAY, {"town": [4.5, 3.9, 4], "airport": [4.3, 3.7, 4]})
    assert lists == {"town": [4.3, 3.9, 4], "airport": [4.3, 3.9, 4]}


def test_the_order_can_be_switched_off():
    wanted = {"town": [4.4, 4, 4], "airport": [3.8, 4.2, 4]}
    assert settled(TODAY, wanted, rules=dict.fromkeys(TODAY, Rules(free_zones=True)))[0] == wanted


def test_the_order_gives_way_to_a_rule_and_says_so():
    lists, codes = settled(TODAY, TODAY, rules={"town": Rules(p_min={"A": 4.5})})
    assert (lists["town"][0], lists["airport"][0]) == (4.5, 4.2)
    assert codes["airport"] == ["zones_reversed"]


def test_a_zone_that_does_not_sell_an_item_holds_no_other_back():
    wanted = {"town": [4.5, 4, 4], "airport": [4.2, 4.2, 4]}
    assert settled(TODAY, wanted, sizes={"airport": 0.0})[0] == wanted


@pytest.mark.parametrize("seed", range(8))
def test_any_zones_end_in_order_whatever_their_order_in_the_file(seed):
    rng, names = np.random.default_rng(seed), list("vwxyz")
    today = dict(zip(names, rng.uniform(3.8, 4.2, (5, 2)).round(2), strict=True))
    wanted = {zone: (prices * rng.uniform(0.9, 1.1, 2)).round(2) for zone, prices in today.items()}
    options = {"sizes": dict(zip(names, rng.uniform(1, 9, 5), strict=True)), "timid": names[: seed % 3]}
    lists, _ = settled(today, wanted, **options)
    assert settled(dict(reversed(today.items())), wanted, **options)[0] == lists
    old, new = np.array(list(today.values())), np.array(list(lists.values()))
    assert not ((old[:, None] < old) & (new[:, None] > new)).any()
    assert (old != new).any()
