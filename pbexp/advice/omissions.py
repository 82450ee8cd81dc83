"""A warning for whatever the paper's model leaves out that would change its answer."""

from collections.abc import Iterator

import numpy as np

from pbexp.common.arrays import Floats, picked
from pbexp.demand.linear.controls import calendar_columns, unused_controls
from pbexp.demand.linear.fit import Fit
from pbexp.demand.linear.omitted import Sample
from pbexp.findings import Finding

MATERIAL = 0.1  # a change in an item's own slope, as a share of it
FALSE_ALARMS = 0.01  # at most, in histories where nothing but prices moves sales


def about_omissions(fit: Fit) -> Iterator[Finding]:
    """The clearest cause first. Each is allowed for before the next is judged, so that none is blamed for another."""
    history, sample = fit.history, Sample.of(fit)
    suspects = {("calendar_omitted", name): columns for name, columns in calendar_columns(history, sample.rows)}
    suspects |= {("control_omitted", name): columns for name, columns in unused_controls(history, sample.rows)}
    chance = FALSE_ALARMS / len(suspects) / history.m
    judged = fit.varying & (fit.mean_units > 0) & (np.ptp(history.units[sample.rows], axis=0) > 0)
    while suspects:
        evidence = {key: judged * _evidence(sample, columns, chance) for key, columns in suspects.items()}
        code, cause = key = max(evidence, key=lambda key: evidence[key].max())
        if evidence[key].max() <= 1:
            return
        j, wider = np.argmax(evidence[key]), sample.allowing_for(suspects.pop(key))
        before, after = (each.own_slopes[j] * fit.mean_prices[j] / fit.mean_units[j] for each in (sample, wider))
        figures = {"cause": cause, "example": history.items[j], "before": float(before), "after": float(after)}
        remedy = {"control": cause} if code == "control_omitted" else {}
        yield Finding(code, picked(history.items, evidence[key] > 1), figures=figures, remedy=remedy)
        sample = wider


def _evidence(sample: Sample, columns: Floats, chance: float) -> Floats:
    """Above 1 for each item whose own slope these columns move both materially and beyond chance."""
    wider = sample.allowing_for(columns)
    material = np.abs(wider.own_slopes - sample.own_slopes) > MATERIAL * np.abs(sample.own_slopes)
    return material * wider.evidence_against(sample, chance)
