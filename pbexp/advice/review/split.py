"""A split test, as on a web shop: the arms sell at the same time, to visitors who were assigned at random.

The arms are then alike but for chance, and need no past. They are compared per visitor within each period, so it does
not matter if their shares of the traffic change while demand does too.

1. With n₁ and n₀ visitors, a period weighs w = n₁n₀ / (n₁ + n₀), as in Mantel and Haenszel's ratio of rates.
2. The result is Σ w × (the arm's amount per visitor) over Σ w × (the control's).
3. The variance comes from the scatter among the periods, and is at least that of Poisson counts.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from pbexp.advice.review.arms import UNCHANGED, Arms, control_among
from pbexp.advice.review.comparison import REVENUE, TOTAL, UNITS, Comparison
from pbexp.advice.review.window import Window, ratio, with_total
from pbexp.common.arrays import Bools, Floats
from pbexp.common.dialect import option
from pbexp.common.errors import InputError, listing
from pbexp.panel.cubes import laid_out
from pbexp.sales.excluded import excluded_periods
from pbexp.sales.sales import Sales

FEWEST_PERIODS = 4  # for their scatter to say anything; with fewer, the counts alone give the interval
OF_COUNTS = 1e3  # degrees of freedom, which make Student's t the normal distribution
UNALIKE = 3.0  # standard errors between two arms before the test, which show that chance did not fill them
ORIGINAL = (*UNCHANGED, "a", "original", "baseline", "default")  # what the variant with the old prices is called


@dataclass(frozen=True, eq=False)
class Traffic:
    """One arm's `visitors`, as period × item, and its `amounts` of units, revenue and profit on a middle axis."""

    visitors: Floats
    amounts: Floats

    @classmethod
    def of(cls, window: Window, stores: Bools) -> Self:
        """Without the periods that were excluded, or in which an item sold out."""
        sales, exposure = window.sales, window.sales.exposure
        assert exposure is not None
        counts = np.ones(len(sales), dtype=bool) if sales.stock is None else ~(sales.stock <= 0)
        if window.exclude:
            counts &= ~excluded_periods(sales, window.exclude)[sales.period]
        visitors = np.nan_to_num(laid_out(sales, exposure.seen * counts))
        units = np.nan_to_num(laid_out(sales, exposure.sold)) * (visitors > 0)
        amounts = [(units * each)[:, stores].sum(axis=1) for each in (1, window.prices, window.prices - window.costs)]
        return cls(visitors[:, stores].sum(axis=1), np.stack(amounts, axis=1))

    def during(self, periods: slice) -> Self:
        return type(self)(self.visitors[periods], self.amounts[periods])

    def at(self, visitors: Floats) -> Floats:
        """The amounts that so many visitors would have brought."""
        return self.amounts * ratio(visitors, self.visitors)[:, None]

    def count_variance(self, visitors: Floats) -> Floats:
        """Of the sum of `at`, as measure × series, if each unit was sold on its own."""
        return with_total(ratio(self.at(visitors) ** 2, np.abs(self.amounts[:, [UNITS]])).sum(axis=0))


def split_arms(window: Window, against: str | None) -> Arms | None:
    """The arms of a split test, or None if the stores are of the usual kind and are to be judged by their past.

    It takes an exposure, and either an arm that has no past, or single stores whose past shows them to be alike.
    """
    sales = window.sales
    if sales.exposure is None and "control" not in map(str.casefold, sales.stores):
        return None
    labels, is_after = np.array(sales.arms or sales.stores, dtype=object), sales.period >= window.past
    before, after = (np.bincount(sales.store[each], minlength=len(labels)) > 0 for each in (~is_after, is_after))
    names = sorted(set(labels[after]) - {""})
    old = [name for name in names if before[labels == name].any()]
    usual = [name for name in names if name.casefold() in ORIGINAL]
    is_named = against is not None or sales.arms is not None or "control" in map(str.casefold, names)
    if len(names) < 2 or (len(old) == len(names) and (after.sum() > len(names) or not (usual or against))):
        return None
    if not is_named and (len(old) > 1 or not _charge_different_prices(window)):  # as a chain with a new store
        return None
    if sales.exposure is None:
        if len(old) == len(names):
            return None
        raise InputError(
            f"The stores {listing(names)} look like the arms of a split test, which can be compared only per visitor. "
            f"Name the column of visitors with {option('exposure')}."
        )
    if against is None and len(likely := usual if len(usual) == 1 else old) == 1:
        against = likely[0]
    control = control_among(names, against)
    names = [control, *(name for name in names if name != control)]
    arms = Arms(tuple(names), np.array([names.index(each) if each in names else -1 for each in labels]), is_split=True)
    return arms if len(old) < len(names) or _were_alike(window, arms) else None


def first_split_period(sales: Sales) -> int | None:
    """In sales with an exposure, that in which a second store or arm first appears."""
    if sales.exposure is None or len(sales.stores) < 2:
        return None
    firsts = np.sort(sales.period[np.unique(sales.store, return_index=True)[1]])
    return int(firsts[-1]) if firsts[-1] == firsts[1] and (firsts[-1] > 0 or len(firsts) == 2) else None


def compare_split(window: Window, arms: Arms) -> list[Comparison]:
    """Arms 1, 2, … each against arm 0."""
    control, *others = (Traffic.of(window, arms.codes == code) for code in range(len(arms.names)))
    comparisons = [_compare(arm, control, window.past) for arm in others]
    for name, comparison in zip(arms.names[1:], comparisons, strict=True):
        if not comparison.actual.any() and not comparison.counterfactual.any():
            raise InputError(
                f"{name!r} and {arms.names[0]!r} never sold one item in the same period, so they are no split test. "
                f"Check {option('since')}, or leave out {option('store')} to compare with the forecast."
            )
    return comparisons


def _charge_different_prices(window: Window) -> bool:
    prices = laid_out(window.sales, window.sales.price)[window.past :]
    return bool((np.fmax.reduce(prices, axis=1) > np.fmin.reduce(prices, axis=1)).any())


def _were_alike(window: Window, arms: Arms) -> bool:
    control, *others = (
        Traffic.of(window, arms.codes == code).during(slice(window.past)) for code in range(len(arms.names))
    )
    before = [_compare(arm, control, 0) for arm in others]
    return all(abs(each.ratios[UNITS, TOTAL] - 1) < UNALIKE * each.standard_errors[UNITS, TOTAL] for each in before)


def _compare(arm: Traffic, control: Traffic, past: int) -> Comparison:
    weights = ratio(arm.visitors * control.visitors, arm.visitors + control.visitors)
    weights[:past] = 0
    weights *= ratio((arm.visitors * (weights > 0)).sum(axis=0), weights.sum(axis=0))  # each item as the arm met it
    mine, theirs = with_total(arm.at(weights)), with_total(control.at(weights))
    own_sum, their_sum, periods = mine.sum(axis=0), theirs.sum(axis=0), int(weights.any(axis=1).sum())

    scatter = ratio(mine, own_sum, np.nan) - ratio(theirs, their_sum, np.nan)
    scatter = scatter[past:] * (np.sqrt(periods / (periods - 1)) if periods >= FEWEST_PERIODS else 0)
    of_counts = ratio(arm.count_variance(weights), own_sum**2) + ratio(control.count_variance(weights), their_sum**2)
    shortfall = np.sqrt((of_counts - (scatter**2).sum(axis=0)).clip(0))

    # The paths are what the arm sold, and the control's rates at the arm's traffic, scaled to the weighted ratio.
    met = arm.visitors * (weights > 0)
    actual, plain = with_total(arm.at(met)), with_total(control.at(met))
    scale = ratio(actual.sum(axis=0), own_sum, 1.0) * ratio(their_sum, plain.sum(axis=0), 1.0)
    old, new = (ratio(each[REVENUE, :TOTAL], each[UNITS, :TOTAL], np.nan) for each in (their_sum, own_sum))
    freedom = periods - 1 if periods >= FEWEST_PERIODS else OF_COUNTS
    errors = np.concatenate([scatter, [shortfall]])
    return Comparison(past, actual, plain * scale, errors, freedom, old, new, is_all_noise=True)
