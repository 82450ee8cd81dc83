"""The periods that lack an item, and what would work when too few have them all."""

from difflib import get_close_matches

import numpy as np

from pbexp.common.arrays import Bools, Floats
from pbexp.common.dialect import option
from pbexp.common.errors import InputError, counted, listing
from pbexp.findings import Finding

_MOST_SUGGESTED = 20
_PERIODS_PER_TERM = 3  # a suggestion should allow a useful fit, not merely a possible one


def report_gaps(prices: Floats, items: list[str], remedy: str) -> list[Finding]:
    """A warning about the incomplete periods. `prices` is NaN where an item is absent."""
    present = ~np.isnan(prices)
    periods, complete, needed = len(present), int(present.all(axis=1).sum()), len(items) + 2
    absences = periods - present.sum(axis=0)
    worst = [index for index in np.argsort(-absences, kind="stable")[:3] if absences[index]]
    culprits = ", ".join(f"{items[index]!r} (absent from {absences[index]:,})" for index in worst)
    culprits += _misspelling(present, items, worst[0])
    if complete >= needed:
        lack = "lacks an item and was" if periods - complete == 1 else "lack an item and were"
        figures = {"count": periods - complete, "total": periods, "lack": lack, "culprits": culprits}
        return [Finding("incomplete_periods", tuple(items[index] for index in worst), figures=figures)]
    raise InputError(
        f"{complete:,} of {counted(periods, 'period')} have every item, and a model "
        f"of {counted(len(items), 'item')} needs at least {needed:,}; most often missing: {culprits}. "
        + (remedy or _remedy(prices, items))
    )


def _misspelling(present: Bools, items: list[str], rare: int) -> str:
    """An item that appears only where one with a like name does not may be that item, mistyped."""
    apart = [items[index] for index in np.flatnonzero(~present[present[:, rare]].any(axis=0))]
    for other in get_close_matches(items[rare], apart, n=1):
        if (present[:, rare] | present[:, items.index(other)]).all():
            return f"; if {items[rare]!r} is {other!r}, spell them alike"
    return ""


def _remedy(prices: Floats, items: list[str]) -> str:
    general = "a longer history in which every item has a price in every period, with 0 units where none sold."
    chosen, shared = _workable_items(prices)
    if not chosen:
        return f"Export {general}"
    names = [items[index] for index in sorted(chosen)]
    picking = f"only {listing(names)}" if any("," in name for name in names) else option("items", names)
    return f"Try {picking} ({counted(shared, 'complete period')}), or export {general}"


def _workable_items(prices: Floats) -> tuple[list[int], int]:
    """Items picked greedily for the periods that they share, and how many those are."""
    chosen: list[int] = []
    for item in np.argsort(np.isnan(prices).sum(axis=0), kind="stable").tolist():
        shared = ~np.isnan(prices[:, item])
        terms = len(chosen) + 2  # a slope for each item, and the intercept
        needed = _PERIODS_PER_TERM * terms if len(chosen) > 1 else terms + 1
        if shared.sum() >= needed and _move_apart(prices[:, [*chosen, item]][shared]):
            chosen.append(item)
            prices = prices[shared]
        if len(chosen) == _MOST_SUGGESTED:
            break
    return chosen, len(prices)


def _move_apart(prices: Floats) -> bool:
    """Whether every price changes, and not in step with the others."""
    return bool(np.linalg.matrix_rank(prices / prices[0] - 1, tol=1e-9) == prices.shape[1])
