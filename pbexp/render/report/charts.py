"""The geometry of the report's pictures, as percentages of each picture's box.

The page draws them as plain SVG and CSS, so their text stays text and keeps its size on a phone.
"""

import math
from dataclasses import dataclass

import numpy as np

from pbexp.advice.uplift import CLEARLY, Uplift
from pbexp.analysis.outcome import Analysis

MOST_POINTS = 400


@dataclass(frozen=True)
class PriceChart:
    """Heights are measured from the top. `points` is the history as an SVG polyline."""

    points: str
    lowest: float
    highest: float
    lower: float
    upper: float
    price: float
    usual: float


@dataclass(frozen=True)
class GainChart:
    """Places are measured from the left. `low` and `high` are the ends of the held-out gain's margin."""

    zero: float
    promised: float
    held_out: float
    low: float
    high: float


def price_chart(analysis: Analysis, item: int) -> PriceChart:
    assert analysis.recommendation and analysis.recommendation.basis
    answer, past = analysis.answer, analysis.recommendation.basis.market.model.past.panel.prices[..., item].mean(axis=1)
    if len(past) > MOST_POINTS:  # keep each stretch's extremes, so that no discount vanishes
        past = np.array([end for part in np.array_split(past, MOST_POINTS // 2) for end in (part.min(), part.max())])
    marks = np.array([answer.lower[item], answer.upper[item], answer.prices[item], answer.usual_prices[item]])
    lowest, highest = min(past.min(), marks.min()), max(past.max(), marks.max())
    values = np.concatenate([marks, past])
    heights = (
        100 * (highest - values) / (highest - lowest) if highest - lowest > 1e-9 * highest else np.full(len(values), 50)
    )
    points = " ".join(f"{x:.1f},{y:.0f}" for x, y in zip(np.linspace(0, 100, len(past)), heights[4:], strict=True))
    return PriceChart(points, float(lowest), float(highest), *heights[:4].round(1).tolist())


def gain_chart(uplift: Uplift) -> GainChart:
    margin = CLEARLY * uplift.held_out_se
    gains = (0.0, uplift.in_sample, uplift.held_out, uplift.held_out - margin, uplift.held_out + margin)
    known = [gain if math.isfinite(gain) else 0.0 for gain in gains]
    least, span = min(known), (max(known) - min(known)) or 1.0
    return GainChart(*(round(100 * (gain - least) / span, 1) for gain in known))
