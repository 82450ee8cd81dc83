"""Where an instrument or a trial finds something else than history alone does."""

from collections.abc import Iterator

import numpy as np

from pbexp.advice.market import Market
from pbexp.advice.thresholds import THRESHOLDS
from pbexp.common.arrays import picked
from pbexp.findings import Finding


def about_history(market: Market) -> Iterator[Finding]:
    """A finding if the two disagree about the average elasticity, or else about some items' own."""
    model, history, shelf = market.model, market.model.by_history, market.constraints.shelf
    if history is None or model.evidence_is_weak:
        return
    by_history = history.today(market.stores, shelf.current, lasting=1.0)
    new, old = (each.elasticities(market.baseline)[1] for each in (market.plain, by_history))
    compared = model.tested & history.tested & ~shelf.fixed & np.isfinite((new + old).sum(axis=0))
    if not compared.any():
        return
    new, old = (np.column_stack([each[:, compared], each[:, compared].mean(axis=1)]) for each in (new, old))
    scores = np.abs(new.mean(axis=0) - old.mean(axis=0)) / np.sqrt(new.var(axis=0) + old.var(axis=0))
    largest_by_chance = np.sqrt(THRESHOLDS.contradiction**2 + 2 * np.log(compared.sum()))
    if scores[-1] > THRESHOLDS.contradiction:
        figures = {"found": float(new[:, -1].mean()), "by_history": float(old[:, -1].mean())}
        yield Finding("history_contradicted", figures=figures | {"evidence": model.evidence})
    elif (odd := scores[:-1] > largest_by_chance).any():
        items = picked(picked(shelf.items, compared), odd)
        yield Finding("history_contradicted_for_items", items, figures={"evidence": model.evidence})
