"""What is told of a list's models, besides the prices and their gain."""

from collections import Counter
from collections.abc import Iterator, Sequence

import numpy as np

from pbexp.advice.catalogue.size import MOST_ITEMS
from pbexp.advice.part import ModelSummary, Part, Proposal
from pbexp.advice.rules import RulesCost
from pbexp.advice.uplift import Baseline, Gain, Uplift
from pbexp.common.arrays import Floats, Ints
from pbexp.findings import Finding
from pbexp.sales.history import MAX_ITEMS

COUNTING_ITEMS = ("prices_kept", "items_ended", "excluded")  # notes that count their items, and do not list them


def uplift_of(
    parts: Sequence[Part], best: Sequence[Proposal], gain: Gain, earnings: float, supported: bool, baseline: Baseline
) -> Uplift:
    """The gain beside two other measures of it, over the blocks whose best prices count."""
    counted = [part.appraisal for part, each in zip(parts, best, strict=True) if part.appraisal and each is part.best]
    checked, size = [each for each in counted if np.isfinite(each.held_out)], abs(earnings) or np.nan
    return Uplift(
        in_sample=float(np.nansum([each.in_sample for each in counted]) / size),
        held_out=sum(each.held_out for each in checked) / size if checked else np.nan,
        held_out_se=float(np.linalg.norm([each.held_out_se for each in checked]) / size) if checked else np.nan,
        supported=supported,
        folds=max((each.folds for each in counted), default=0),
        baseline=baseline,
        **vars(gain),
        evidence=counted[0].evidence if counted else "history",
    )


def model_summary(parts: Sequence[Part]) -> ModelSummary:
    """Averaged over the blocks by their earnings."""
    models = [(part.appraisal.model, abs(part.earnings) or 1e-9) for part in parts if part.appraisal]
    shapes, total = Counter[str](), sum(weight for _, weight in models)
    for model, weight in models:
        shapes.update({name: share * (weight / total) for name, share in model.shapes.items()})
    checked = [(model.forecast_error, weight) for model, weight in models if model.forecast_error >= 0]
    errors, weights = np.reshape(checked, (-1, 2)).T
    controls = tuple(dict.fromkeys(name for model, _ in models for name in model.controls))
    return ModelSummary(dict(shapes), controls, float(errors @ (weights / weights.sum())) if checked else np.nan)


def cross_elasticities(parts: Sequence[Part], places: Sequence[Ints]) -> Floats | None:
    """NaN between blocks. The matrix of a large catalogue would be vast and all but empty, so there is none."""
    if (count := sum(map(len, places))) > MAX_ITEMS:
        return None
    matrix = np.full((count, count), np.nan)
    for part, own in zip(parts, places, strict=True):
        if part.appraisal:
            matrix[np.ix_(own, own)] = part.appraisal.cross_elasticities
    return matrix


def rules_cost(parts: Sequence[Part], value: float, further: dict[str, float]) -> RulesCost | None:
    """What the rules cost in the blocks, and what they cost `further` in the whole list, which earns `value`."""
    costs = [part.appraisal.rules_cost for part in parts if part.appraisal and part.appraisal.rules_cost]
    by_rule = Counter[str]()
    for each in (*(cost.by_rule for cost in costs), further):
        by_rule.update(each)
    lost = sum(cost.total for cost in costs) + sum(further.values())
    return RulesCost(value, value + lost, dict(by_rule.most_common())) if by_rule else None


def remarks(findings: Sequence[Finding], told: Sequence[Finding], items: int) -> Iterator[str]:
    """The notes that neither the verdict holds, nor were `told` as the file was read.

    In a list of many `items`, notes on single ones would fill a screen, and the list shows what they say.
    """
    for note in findings:
        in_verdict = note.code.startswith("against_") or note.code == "evidence_history"
        is_detail = items > MOST_ITEMS and bool(note.items) and note.code not in COUNTING_ITEMS
        if not (note.is_warning or note in told or in_verdict or is_detail):
            yield note.message
