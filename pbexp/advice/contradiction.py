"""Where an instrument or a trial finds something else than history alone does."""

from collections.abc import Iterator

import numpy as np

from pbexp.advice.market import Market
from pbexp.advice.thresholds import THRESHOLDS
from pbexp.common.arrays import picked
from pbexp.demand.shop import Weighed
from pbexp.findings import Finding


def about_history(market: Market) -> Iterator[Finding]:
    """A finding if the two disagree about the average elasticity, or else about some items' own."""
    model, shelf = market.model, market.constraints.shelf
    if model.evidence == "history" or model.evidence_is_weak:
        return
    alone = market.plain.alone if isinstance(market.plain, Weighed) else market.plain
    if history := model.by_history:
        views, varied = (alone, history.today(market.stores, shelf.current, lasting=1.0)), history.tested
    else:  # an experiment in arms has been weighed into history's own model, or there is no history
        views, varied = (market.plain, alone), model.tested
    new, old = (each.elasticities(market.baseline)[1] for each in views)
    compared = model.tested & varied & ~shelf.fixed & np.isfinite((new + old).sum(axis=0))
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
