"""Demand that is known only by its predictions. It offers what the methods use of the linear `Demand`."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Self, TypeAlias

import numpy as np

from pbexp.common.arrays import Bools, Floats, Ints
from pbexp.demand.linear.model import Demand, Optimum
from pbexp.solver.blackbox import FEW_STARTS, STARTS, maximise_batched


@dataclass(frozen=True, eq=False)
class BlackBoxDemand:
    """`units_at` takes prices with one row a price list, and gives the units sold at each."""

    units_at: Callable[[Floats], Floats]

    def reordered(self, order: Ints) -> Self:
        return type(self)(partial(_in_order, self.units_at, order))

    def units(self, prices: Floats) -> Floats:
        return self.units_at(prices[None])[0]

    def earnings(self, prices: Floats, costs: Floats) -> float:
        return float(earnings_at(self, prices[None], costs)[0])

    def optimum(self, lower: Floats, upper: Floats, costs: Floats, starts: int = STARTS) -> Optimum:
        """The best prices that a search finds in the box. Only a box of no width leaves no doubt."""
        prices, value = maximise_batched(partial(earnings_at, self, costs=costs), lower, upper, starts)
        return Optimum(prices, value, "local" if (lower < upper).any() else "global")


@dataclass(frozen=True, eq=False)
class BlackBoxStack:
    """One model for each resample or fold."""

    members: tuple[BlackBoxDemand, ...]

    def __getitem__(self, index: slice | Bools) -> Self:
        return type(self)(tuple(self.members[k] for k in np.arange(len(self.members))[index]))

    def units_at(self, prices: Floats) -> Floats:
        """Each model's units at the same price lists or, if `prices` has a leading axis too, at its own."""
        each = np.broadcast_to(prices, (len(self.members), *prices.shape[-2:]))
        return np.array([member.units_at(own) for member, own in zip(self.members, each, strict=True)])

    def optima(self, lower: Floats, upper: Floats, costs: Floats) -> tuple[Floats, Bools]:
        """The best prices found for each model, and which of them are proved global."""
        found = [member.optimum(lower, upper, costs, FEW_STARTS) for member in self.members]
        prices = np.array([each.prices for each in found]).reshape(len(found), len(lower))
        return prices, np.array([each.optimality == "global" for each in found], dtype=bool)


AnyDemand: TypeAlias = Demand | BlackBoxDemand
AnyStack: TypeAlias = Demand | BlackBoxStack


def earnings_at(demand: AnyDemand | AnyStack, prices: Floats, costs: Floats) -> Floats:
    """What each price list earns, under one model or under each of a stack."""
    if isinstance(demand, BlackBoxDemand) and prices.ndim > 2:
        return earnings_at(demand, prices.reshape(-1, prices.shape[-1]), costs).reshape(prices.shape[:-1])
    return np.einsum("...j,...j->...", demand.units_at(prices), prices - costs)


def _in_order(units_at: Callable[[Floats], Floats], order: Ints, prices: Floats) -> Floats:
    return units_at(prices[:, np.argsort(order)])[:, order]
