"""Costs for a shop that has no column of them: one share of each item's price, as in `--cost 35%`."""

import re
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from pbexp.common.dialect import option
from pbexp.common.errors import InputError
from pbexp.sales.sales import Sales

_PERCENTAGE = re.compile(r"\s*([-+]?[\d.,]*)\s*%\s*")


@dataclass(frozen=True)
class CostShare:
    """`share` is 0.35 for '35%'."""

    share: float

    @classmethod
    def given_as(cls, cost: object) -> Self | None:
        """None for a cost that is no percentage, such as the name of a column."""
        if not isinstance(cost, str) or not (written := _PERCENTAGE.fullmatch(cost)):
            return None
        number = written[1].replace(",", ".")
        if not re.fullmatch(r"\+?(\d+\.?\d*|\.\d+)", number) or float(number) >= 100:
            raise InputError(
                f"{option('cost', cost)} gives each cost as a share of the price, which must be from 0% to below "
                "100%. For a margin of 65%, write 35%."
            )
        return cls(float(number) / 100)

    def applied_to(self, sales: Sales) -> Sales:
        """The `costs` are that share of each item's last price, in the middle store.

        A recommendation knows the current prices better, and reckons the costs again from `cost_share`.
        """
        last = np.zeros(len(sales.items), dtype=np.int64)
        np.maximum.at(last, sales.item, sales.period)
        is_last = sales.period == last[sales.item]
        item, price = sales.item[is_last], sales.price[is_last]
        stores = np.bincount(item, minlength=len(sales.items))
        prices = price[np.lexsort((price, item))][stores.cumsum() - stores // 2 - 1]
        return replace(sales, costs=self.share * prices, cost_share=self.share)
