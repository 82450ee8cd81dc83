"""Later questions about a catalogue's advice. Its models were too many to keep, so a block is fitted again."""

from functools import lru_cache

import numpy as np

from pbexp.advice.advice import Advice
from pbexp.advice.advise import advise
from pbexp.advice.catalogue.catalogue import Catalogue
from pbexp.advice.catalogue.size import require_one_model
from pbexp.advice.explanation import ItemExplanation, items_explained
from pbexp.advice.market import Market
from pbexp.common.errors import InputError


@lru_cache(maxsize=4)  # one model takes tens of megabytes
def _block_market(catalogue: Catalogue, number: int) -> Market:
    return catalogue.task(number).market(catalogue.zone)


@lru_cache(maxsize=1)
def by_one_model(catalogue: Catalogue, purpose: str) -> Advice:
    """For what concerns single stores or periods, which the blocks have added up."""
    require_one_model(catalogue.given, purpose)
    rules = {zone: each.rules for zone, each in catalogue.rules.items()}
    return advise(catalogue.given, catalogue.request, rules)[catalogue.zone]


def explained_again(advice: Advice, place: int) -> ItemExplanation:
    """The item at this place of the list."""
    name, catalogue = advice.answer.items[place], advice.catalogue
    if known := [item for item in advice.explained().items if item.name == name]:
        return known[0]
    assert catalogue is not None
    item = catalogue.layout.listed[place]
    number, block = next((number, each) for number, each in enumerate(catalogue.layout.blocks) if item in each.items)
    if block.kind is None:
        raise InputError(f"{name!r} keeps its price and was not fitted, so it has no curves. Pick other items.")
    market = _block_market(catalogue, number)
    prices = market.constraints.shelf.current.copy()
    prices[: len(block.items)] = advice.shown_prices[np.searchsorted(catalogue.layout.listed, block.items)]
    return items_explained(market, [int(np.searchsorted(block.items, item))], prices)[0]
