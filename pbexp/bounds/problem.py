"""A fitted history together with the prices that may be charged."""

from dataclasses import dataclass, replace
from typing import Protocol, Self, TypeAlias

import numpy as np

from pbexp.common.arrays import Bools, Floats, Ints
from pbexp.common.dialect import option
from pbexp.common.errors import InputError
from pbexp.demand.blackbox import AnyDemand, AnyStack
from pbexp.demand.linear.fit import Fit
from pbexp.demand.linear.portable import portable_fit
from pbexp.sales.history import History
from pbexp.sales.labelled import PerItem, per_item

Limit: TypeAlias = PerItem | None


class Learner(Protocol):
    """A model of demand as the methods need it: fitted to the whole history, and again to resamples or folds."""

    @property
    def demand(self) -> AnyDemand: ...

    def refit(self, weights: Floats) -> tuple[AnyStack, Bools]: ...


@dataclass(frozen=True, eq=False)
class Problem:
    """What the methods work on. A price that never changed has `p_min == p_max`.

    `fit` is always least squares. `models.with_model` adds any `other_model`.
    """

    fit: Fit
    p_min: Floats
    p_max: Floats
    other_model: Learner | None = None

    @classmethod
    def of(
        cls,
        history: History,
        p_min: Limit = None,
        p_max: Limit = None,
        *,
        controls: Floats | None = None,
        portable: bool = False,
    ) -> Self:
        """A limit is one number, one for each item, or a mapping from some items' names; else as observed.

        A `portable` fit has the same last digits on every processor, but needs the compiled solver and no `controls`.
        """
        if not isinstance(history, History):
            raise InputError(
                f"A History is needed, not a {type(history).__name__}. Make one with read_history(file or DataFrame) "
                "or History(prices, units)."
            )
        lowest, highest = history.price_range
        low, high = _limit(history, p_min, "p_min", lowest), _limit(history, p_max, "p_max", highest)
        if (low > high).any():
            first = np.argmax(low > high)
            raise InputError(
                f"No price is feasible for {history.named(low > high)}: {history.items[first]!r} would have to be at "
                f"least {low[first]:g} and at most {high[first]:g}. A limit that is left out is the observed one; "
                f"set both with {option('p_min')} and {option('p_max')}, or item by item with {option('limits')}."
            )
        fit = portable_fit(history) if portable and controls is None else Fit.of(history, controls)
        if not fit.varying.all():
            held = np.clip(history.prices[0], low, high)
            low, high = np.where(fit.varying, low, held), np.where(fit.varying, high, held)
        return cls(fit, low, high)

    @property
    def history(self) -> History:
        return self.fit.history

    @property
    def model(self) -> Learner:
        return self.other_model or self.fit

    @property
    def costs(self) -> Floats:
        return np.zeros(self.history.m) if self.history.costs is None else self.history.costs

    def clip(self, prices: Floats) -> Floats:
        return np.clip(prices, self.p_min, self.p_max)

    def canonical_order(self) -> Ints:
        """An order of the items that depends on their data, but on neither its units nor the given order."""
        ramp = np.sqrt(np.arange(self.history.n))
        sizes = np.linalg.norm(self.history.units, axis=0)
        key = ramp @ self.history.prices / self.fit.mean_prices + ramp @ self.history.units / np.where(sizes, sizes, 1)
        return np.argsort(key, kind="stable")

    def reordered(self, order: Ints) -> Self:
        """With least squares alone: another model is added afterwards."""
        past = self.history
        history = replace(
            past,
            prices=past.prices[:, order],
            units=past.units[:, order],
            items=tuple(past.items[j] for j in order),
            costs=None if past.costs is None else past.costs[order],
        )
        return type(self)(Fit.of(history, self.fit.controls), self.p_min[order], self.p_max[order])


def _limit(history: History, given: Limit, name: str, observed: Floats) -> Floats:
    values = observed if given is None else per_item(given, name, history.items, observed)
    if (values < 0).any():
        raise InputError(f"{name} must not be negative, as it is for {history.named(values < 0)}.")
    return values
