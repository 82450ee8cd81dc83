"""The changes of a catalogue that matter most."""

from dataclasses import fields, replace
from typing import Any

import numpy as np

from pbexp.advice.advice import Advice
from pbexp.common.arrays import Ints
from pbexp.common.errors import counted
from pbexp.render.price_list import count_changes


def by_importance(advice: Advice) -> Ints:
    """A change matters by its size times the item's revenue. Those to act on come before those of the best guess."""
    answer, current = advice.answer, advice.current_prices
    if advice.catalogue is None or current is None or advice.safe_prices is None:
        return np.arange(len(answer.items))
    revenues = answer.units * answer.prices
    acted_on, guessed = (revenues * np.abs(prices / current - 1) for prices in (advice.safe_prices, answer.prices))
    return np.lexsort((-revenues, -guessed.round(9), -acted_on.round(9)))


def foremost(advice: Advice, count: int) -> Advice:
    """With only so many of a catalogue's items, for a table or a picture. Any other advice stays whole."""
    if advice.catalogue is None:
        return advice
    places = by_importance(advice)[:count].tolist()

    def cut(record: Any, *texts: str) -> Any:
        values = {each.name: getattr(record, each.name) for each in fields(record)}
        arrays = {name: value[places] for name, value in values.items() if isinstance(value, np.ndarray)}
        return replace(record, **arrays, **{name: tuple(values[name][j] for j in places) for name in texts})

    whole = replace(advice, cross_elasticities=None)
    return replace(cut(whole), answer=cut(advice.answer, "items"), limits=cut(advice.limits, "at"))


def shown_of(advice: Advice, shown: Advice) -> str:
    """How much of the list is shown, if not all."""
    count, total = len(shown.answer.items), len(advice.answer.items)
    if count == total:
        return ""
    changing = f", of which {count_changes(advice):,} change" if advice.safe else ""
    return f"These {count} matter most among the {counted(total, 'price')}{changing}."
