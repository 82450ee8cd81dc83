"""Each draw's profit at any lists of lasting prices: what the promise of the bounds is made of."""

from dataclasses import replace
from functools import partial

import numpy as np

from pbexp.advice.advice import Advice
from pbexp.advice.bounds.promise import draws_together
from pbexp.advice.catalogue.task import Task
from pbexp.advice.market import Market
from pbexp.common.arrays import Floats


def drawn_profits(advice: Advice, lists: Floats) -> Floats:
    """As draws × lists. What today's prices earn is taken as known, so the draws differ only in what a change does.

    In a catalogue the blocks in which a list changes a price are fitted again, and their draws taken to go together.
    """
    assert advice.current_prices is not None
    if (catalogue := advice.catalogue) is None:
        market = advice.require_basis().market
        return market.earnings(advice.current_prices) + _gains(market, lists)
    changed = ~np.isclose(lists, advice.current_prices, rtol=1e-9, atol=0).all(axis=0)
    places = [np.searchsorted(catalogue.layout.listed, block.items) for block in catalogue.layout.blocks]
    has_model = ~np.isnan(catalogue.today["units_lower"])
    asked = [number for number, own in enumerate(places) if (changed & has_model)[own].any()]
    tasks = (replace(catalogue.task(number), prices=lists[:, places[number]]) for number in asked)
    found = catalogue.workers.run(partial(_in_block, catalogue.zone), tasks, len(asked))
    gains = [found[number] for number in asked] or [np.zeros((1, len(lists)))]
    rows = draws_together([each.mean(axis=1) for each in gains], [each.std(axis=1) for each in gains])
    return catalogue.today["earned"].sum() + sum(each[own] for each, own in zip(gains, rows, strict=True))


def _in_block(zone: str, task: Task) -> Floats:
    assert task.prices is not None
    market = task.market(zone)
    lists = np.tile(market.constraints.shelf.current, (len(task.prices), 1))
    lists[:, market.constraints.shelf.own] = task.prices
    return _gains(market, lists)


def _gains(market: Market, lists: Floats) -> Floats:
    return market.gains_over(market.constraints.shelf.current)(lists)
