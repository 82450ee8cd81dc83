"""What is told of a catalogue's models, besides the prices and their gain."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from pbexp.advice.advice import ModelSummary
from pbexp.advice.answer import Answer
from pbexp.advice.catalogue.catalogue import Catalogue
from pbexp.advice.catalogue.layout import Arrangement
from pbexp.advice.catalogue.task import Part, Proposal
from pbexp.advice.explanation import Explanation
from pbexp.advice.rules import RulesCost
from pbexp.common.arrays import Floats
from pbexp.sales.history import MAX_ITEMS


def other_gains(parts: Sequence[Part], offers: Sequence[Proposal], earnings: float) -> tuple[float, float, float, int]:
    """In sample, held out with its standard error, and the number of folds, for the blocks whose best prices count."""
    pairs = zip(parts, offers, strict=True)
    counted = [(part.advice.uplift, part.whole) for part, offer in pairs if part.advice and offer is part.best]
    table = np.reshape([(each.in_sample, each.held_out, each.held_out_se) for each, _ in counted], (-1, 3))
    in_sample, held_out, errors = table.T * [whole for _, whole in counted] / (abs(earnings) or np.nan)
    if not (folds := max((each.folds for each, _ in counted), default=0)):
        return float(np.nansum(in_sample)), np.nan, np.nan, 0
    return float(np.nansum(in_sample)), float(np.nansum(held_out)), float(np.sqrt(np.nansum(errors**2))), folds


def model_summary(parts: Sequence[Part]) -> ModelSummary:
    """Averaged over the blocks by their earnings."""
    models = [(part.advice.model, abs(part.earnings) + 1e-300) for part in parts if part.advice and part.advice.model]
    weights, total = Counter[str](), sum(weight for _, weight in models)
    for model, weight in models:
        weights.update({name: share * weight / total for name, share in model.shapes.items()})
    checked = np.reshape(
        [(each.forecast_error, weight) for each, weight in models if each.forecast_error >= 0], (-1, 2)
    )
    error = float(np.average(checked[:, 0], weights=checked[:, 1])) if checked.size else np.nan
    return ModelSummary(
        dict(weights), tuple(dict.fromkeys(name for each, _ in models for name in each.controls)), error
    )


def cross_elasticities(layout: Arrangement, parts: Sequence[Part]) -> Floats | None:
    """NaN between blocks. The matrix of a large catalogue would be vast and all but empty, so there is none."""
    if (count := len(layout.listed)) > MAX_ITEMS:
        return None
    matrix = np.full((count, count), np.nan)
    for block, part in zip(layout.blocks, parts, strict=True):
        if part.advice and part.advice.cross_elasticities is not None:
            places = np.searchsorted(layout.listed, block.items)
            matrix[np.ix_(places, places)] = part.advice.cross_elasticities[: len(places), : len(places)]
    return matrix


def explanation(catalogue: Catalogue, zone: str, parts: Sequence[Part], answer: Answer) -> Explanation:
    """Of the best sellers, from the one with the most revenue down."""
    calendar, zones = catalogue.layout.sales.calendar, catalogue.given.zones
    places, items = {item: j for j, item in enumerate(answer.items)}, []
    for item in (each for part in parts for each in part.explained):
        history = np.pad(item.history, (len(calendar) - len(item.history), 0), constant_values=np.nan)
        items.append(replace(item, price=float(answer.prices[places[item.name]]), history=history))
    items.sort(key=lambda item: -item.price * answer.units[places[item.name]])
    stores = zones.count(zone) if zones else len(catalogue.given.stores)
    return Explanation(answer.objective, calendar, stores, tuple(items), (), None)


def rules_cost(parts: Sequence[Part], value: float, further: dict[str, float]) -> RulesCost | None:
    """What the rules cost in the blocks, and what they cost `further` in the whole list, which earns `value`."""
    costs = [part.advice.rules_cost for part in parts if part.advice and part.advice.rules_cost and not part.objection]
    by_rule = Counter[str]()
    for each in (*(cost.by_rule for cost in costs), further):
        by_rule.update(each)
    lost = sum(cost.total for cost in costs) + sum(further.values())
    return RulesCost(value, value + lost, dict(by_rule.most_common())) if by_rule else None
