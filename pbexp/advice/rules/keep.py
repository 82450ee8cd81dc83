"""Totals over all items that must stay near today's: the units, the revenue and the price index."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from string import ascii_lowercase
from typing import TypeAlias

import numpy as np

from pbexp.advice.rules.clauses import Keep
from pbexp.advice.rules.values import NUMBER, percent, quoted
from pbexp.common.arrays import Bools, Floats
from pbexp.common.checks import require_choice
from pbexp.common.dialect import option
from pbexp.common.errors import InputError

Units: TypeAlias = Callable[[Floats], Floats]  # from a stack of prices to the units expected at each

SLACK = 1e-12  # a shortfall this small is an error of arithmetic
USUAL_SIGN = {"revenue": ">=", "units": ">=", "index": "<="}  # what a name alone means


@dataclass(frozen=True, eq=False)
class KeptTotal:
    """One --keep on one shelf. Its tolerance is a share of today's total over the shelf's `own` items.

    The others stand for items that are priced elsewhere, with a tolerance of their own. What they gain or lose by
    these prices counts here all the same.
    """

    clause: Keep
    current: Floats
    tax: Floats
    own: Bools

    def slack(self, prices: Floats, units: Units) -> Floats:
        """For each list of a stack, the room that is left, as a share of today's total. Below 0 the rule is broken."""
        return self.slack_given(prices, units(prices), units(self.current[None])[0])

    def slack_given(self, prices: Floats, sold: Floats, sold_today: Floats) -> Floats:
        """The same, where the units `sold` at these prices are known already."""
        today = self._by_item(self.current, sold_today, sold_today)
        if not (total := today[self.own].sum()):
            return np.zeros(prices.shape[:-1])
        change = (self._by_item(prices, sold, sold_today) - today).sum(axis=-1) / total
        return change - self.clause.change if self.clause.sign == ">=" else self.clause.change - change

    def _by_item(self, prices: Floats, sold: Floats, sold_today: Floats) -> Floats:
        if self.clause.what == "units":
            return sold
        if self.clause.what == "revenue":
            return sold * prices / (1 + self.tax)
        return sold_today * prices


def parse_keep(text: str) -> Keep:
    """From 'units', 'revenue>=-2%' or 'index<=+1%'."""
    plain = "".join(text.split()).replace("≥", ">=").replace("≤", "<=").replace("−", "-").casefold()
    condition = plain.lstrip(ascii_lowercase)
    what = plain.removesuffix(condition)
    require_choice(option("keep"), what or text, USUAL_SIGN)
    if not condition:
        return _keep(what, what, USUAL_SIGN[what], 0.0)
    example = quoted("keep", "index<=+1%" if what == "index" else f"{what}>=-3%")
    written = re.fullmatch(rf"(>=|<=)([-+]?)({NUMBER})(%?)", condition)
    if not written or (not written[4] and float(written[3]) >= 1):
        raise InputError(f"{quoted('keep', text)} cannot be read. Give >= or <= and a change, as in {example}.")
    sign, direction, size = written[1], written[2], float(written[3]) / (100 if written[4] else 1)
    if size and not direction and (sign == ">=" or size > 0.5):  # 'units>=97%' may mean a loss of 3%
        raise InputError(
            f"{quoted('keep', text)} could be meant in two ways. Write the change from today with its sign, "
            f"as in {example}."
        )
    if direction == "-" and size >= 1:
        raise InputError(f"{quoted('keep', text)} is a fall of 100% or more. Write a smaller one, as in {example}.")
    return _keep(f"{what}{sign}{direction or '+'}{percent(size)}", what, sign, -size if direction == "-" else size)


def _keep(spelled: str, what: str, sign: str, change: float) -> Keep:
    level = f"{percent(abs(change))} {'below' if change < 0 else 'above'} today's" if change else "today's"
    total = "the price level" if what == "index" else what
    plain = f"the need to keep {total} no {'lower' if sign == '>=' else 'higher'} than {level}"
    return Keep(rule := option("keep", spelled), rule, what, sign, change, plain=plain)
