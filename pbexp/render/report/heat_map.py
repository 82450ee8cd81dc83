"""Cross elasticities as shaded cells."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from pbexp.advice.advice import Advice

MOST_ITEMS, MOST_WITH_NUMBERS = 60, 14
SHADES = 4  # each way
FAINTEST_SCALE = 0.1  # so that effects that are all negligible look so


@dataclass(frozen=True)
class HeatMap:
    """Each cell is its class in the style sheet and its elasticity. The darkest shade stands for `scale`."""

    items: list[str]
    rows: list[list[tuple[str, float]]]
    scale: float

    @classmethod
    def of(cls, advice: Advice) -> Self | None:
        """Of the fitted items with the most revenue. None for a single one."""
        answer = advice.answer
        if advice.cross_elasticities is None:
            return None
        fitted = np.flatnonzero(np.isfinite(advice.cross_elasticities).any(axis=1))
        if len(fitted) < 2:
            return None
        shown = np.sort(fitted[np.argsort(-(answer.units * answer.prices)[fitted], kind="stable")[:MOST_ITEMS]])
        values, own = advice.cross_elasticities[np.ix_(shown, shown)], np.eye(len(shown), dtype=bool)
        effects = np.where(own, 0, np.nan_to_num(values))
        scale = max(float(np.abs(effects).max()), FAINTEST_SCALE)
        shades = np.where(own, "own", np.char.add("s", np.rint(SHADES * effects / scale).astype(int).astype(str)))
        rows = [list(zip(*pair, strict=True)) for pair in zip(shades.tolist(), values.tolist(), strict=True)]
        return cls([answer.items[item] for item in shown], rows, scale)

    @property
    def has_numbers(self) -> bool:
        return len(self.items) <= MOST_WITH_NUMBERS
