"""The rules as the user gives them, before the items are known."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from pbexp.advice.rules.clauses import Bound, Clause, Link, MostChanges, OnGrid
from pbexp.advice.rules.constraints import Constraints, constrain
from pbexp.advice.rules.grid import Grid, decimals_of
from pbexp.advice.rules.keep import parse_keep
from pbexp.advice.rules.relation import parse, require_comparison
from pbexp.advice.rules.shelf import Shelf, require_item
from pbexp.advice.rules.values import (
    ItemLimits,
    as_endings,
    as_price,
    as_share,
    as_texts,
    as_typed,
    by_item,
    grid_of,
    merged_costs,
    percent,
    quoted,
)
from pbexp.common.arrays import Bools, Floats
from pbexp.common.checks import require_whole
from pbexp.common.dialect import option
from pbexp.common.errors import InputError
from pbexp.common.progress import log
from pbexp.findings import Finding
from pbexp.panel.slips import STRAY
from pbexp.sales.labelled import per_item

_BLANK = -1.0  # marks the items that a mapping leaves out
_BY_ITEM = {"p_min": as_price, "p_max": as_price, "max_change": as_share, "min_margin": as_share, "tax": as_share}


@dataclass(frozen=True)
class Rules:
    """The options of the same names. Those from `p_min` to `tax` take one value, one for each item or some by name,
    and an item's row in `limits` wins over them. Shares are written '10%' or 0.1.

    The items that are set `aside` count, but are not being priced: they keep their prices unless a rule forbids that.
    Once the sales are known, all but the `top` best sellers join them. No rule bears on the `stand_ins` of a `Shelf`.

    A `cost_share` gives each item that has no cost in `limits` this share of its current price, without tax.
    `order_limits` are the lowest and highest prices, by item, that keep a zone in its place among the others.
    """

    p_min: Any = None
    p_max: Any = None
    max_change: Any = None
    min_margin: Any = None
    tax: Any = None
    endings: Any = ()
    step: Any = None
    rules: Any = ()
    hold: Any = ()
    max_changes: int | None = None
    keep: Any = ()
    limits: Mapping[str, ItemLimits] = field(default_factory=dict)
    aside: frozenset[str] = frozenset()
    top: int | None = None
    stand_ins: frozenset[str] = frozenset()
    cost_share: Any = None
    free_zones: bool = False
    order_limits: Mapping[str, tuple[float, float]] = field(default_factory=dict)

    def __post_init__(self) -> None:
        read: dict[str, Any] = {name: by_item(getattr(self, name), option(name), how) for name, how in _BY_ITEM.items()}
        read |= {"endings": as_endings(self.endings), "rules": as_texts(self.rules), "hold": as_texts(self.hold)}
        read["cost_share"] = None if self.cost_share is None else as_share(self.cost_share, option("cost"))
        read["keep"] = as_texts(self.keep)
        read["step"] = None if self.step is None else as_price(self.step, option("step"))
        for name, value in read.items():
            object.__setattr__(self, name, value)
        for text in self.rules:
            require_comparison(text)
        if self.step is not None and self.step < 1e-6:
            raise InputError(f"{option('step')} must be a positive amount such as 0.05, not {self.step:g}.")
        if self.endings and self.step:
            raise InputError(
                f"{option('endings')} and {option('step')} both say which prices may be printed. Give one of them."
            )
        if self.max_changes is not None:
            require_whole(option("max_changes"), self.max_changes, 0)
        if self.top is not None:
            require_whole(option("top"), self.top, 1)
        for text in self.keep:
            parse_keep(text)

    def on(self, shelf: Shelf) -> Constraints:
        """What these rules and the defaults allow on a shelf. Raises InputError if the rules cannot all hold."""
        stand_ins = np.array([item in self.stand_ins for item in shelf.items])
        aside = np.array([item in self.aside for item in shelf.items]) | stand_ins
        shelf = replace(shelf, fixed=shelf.fixed | aside, aside=aside) if aside.any() else shelf
        order_low, order_high = np.array([self.order_limits.get(item, (0, np.inf)) for item in shelf.items]).T
        shelf = replace(self._today(shelf), stand_ins=stand_ins, order_low=order_low, order_high=order_high)
        tax = self.taxes(shelf.items)
        known = shelf.costs if self.cost_share is None else self.cost_share * shelf.current / (1 + tax)
        given_costs = ~np.isnan(self._column("cost", shelf.items))
        shelf = replace(shelf, costs=self.costs(shelf.items, known), given_costs=given_costs)
        bounds = [bound for bound in (*self._limits(shelf), *self._bounds(shelf, tax)) if not stand_ins[bound.item]]
        for j in np.flatnonzero(stand_ins).tolist():
            text, price = f"the price of {shelf.items[j]!r}, which is not being set", shelf.current[j]
            bounds.append(Bound(None, text, j, price, price, holds=True))
        return constrain(shelf, (*bounds, *self._others(shelf)), tax)

    def taxes(self, items: Sequence[str]) -> Floats:
        return np.nan_to_num(self._values("tax", items))

    def costs(self, items: Sequence[str], known: Floats | None) -> Floats | None:
        """Each item's cost in `limits`, or else its `known` one. A `cost_share` waits for the current prices."""
        if known is None and self.cost_share is not None:
            return None
        own = self._column("cost", items)
        return known if np.isnan(own).all() else merged_costs(own, known, items)

    def _today(self, shelf: Shelf) -> Shelf:
        """With the current prices in `limits`, and with as many decimals as those need."""
        own = self._column("current", shelf.items)
        if not (given := ~np.isnan(own)).any():
            return shelf
        for j in np.flatnonzero((own > STRAY * shelf.seen_high) | (own < shelf.seen_low / STRAY))[:1]:
            raise InputError(
                f"The current price given for {shelf.items[j]!r} is {own[j]:g}, but the sales show "
                f"{shelf.seen_low[j]:.4g} to {shelf.seen_high[j]:.4g}. Correct it, and give it in the same units."
            )
        needed = decimals_of(own)
        decimals = None if shelf.decimals is None or needed is None else max(shelf.decimals, needed)
        return replace(shelf, current=np.where(given, own, shelf.current), decimals=decimals, given=given)

    def _column(self, name: str, items: Sequence[str]) -> Floats:
        values, places = np.full(len(items), np.nan), {item: j for j, item in enumerate(items)}
        for item, row in self.limits.items():
            if (value := getattr(row, name)) is not None:
                values[places[item] if item in places else require_item(item, items, option("limits"))] = value
        return values

    def _option(self, name: str, items: Sequence[str]) -> Floats:
        blanks, given = np.full(len(items), _BLANK), getattr(self, name)
        values = blanks if given is None else per_item(given, option(name), items, blanks)
        return np.where(values == _BLANK, np.nan, values)

    def _values(self, name: str, items: Sequence[str]) -> Floats:
        own = self._column(name, items)
        return np.where(np.isnan(own), self._option(name, items), own)

    def _limits(self, shelf: Shelf) -> Iterator[Bound]:
        for side, end in (("min", "low"), ("max", "high")):
            shares = self._column(f"{side}_share", shelf.items)
            own = self._column(side, shelf.items)
            if side == "max":
                shares = np.where(self._stored_shares(own, shelf), own, shares)
            own = np.where(np.isnan(shares), own, shelf.current * (1 + shares))
            prices = np.where(np.isnan(own), self._option(f"p_{side}", shelf.items), own)
            for j in np.flatnonzero(~np.isnan(prices)).tolist():
                source = option(f"p_{side}") if np.isnan(own[j]) else f"the {side} in {option('limits')}"
                text = f"{source} for {shelf.items[j]!r} ({prices[j]:.6g})"
                yield Bound(
                    None, text, j, **{end: prices[j]}, replaces_default=True, plain=f"the {end}est price allowed"
                )

    def _stored_shares(self, highest: Floats, shelf: Shelf) -> Bools:
        """A spreadsheet stores +8% as 0.08, which is told from a price by being far below any seen or allowed."""
        lowest = np.fmin(self._column("min", shelf.items), self._option("p_min", shelf.items))
        if (stored := highest < np.fmin(lowest, np.minimum(1, shelf.seen_low / 2))).any():
            log.info("%s", Finding("limit_as_share", shelf.names(stored)))
        return stored

    def _bounds(self, shelf: Shelf, tax: Floats) -> Iterator[Bound]:
        changes, margins = (self._values(name, shelf.items) for name in ("max_change", "min_margin"))
        for j in np.flatnonzero(~np.isnan(changes)).tolist():
            low, high = max(shelf.current[j] * (1 - changes[j]), 0), shelf.current[j] * (1 + changes[j])
            text = f"{option('max_change', percent(changes[j]))} for {shelf.items[j]!r} ({low:.6g} to {high:.6g})"
            plain = f"the largest change allowed ({percent(changes[j])})"
            yield Bound(option("max_change"), text, j, low, high, replaces_default=True, plain=plain)
        for j in np.flatnonzero(~np.isnan(margins)).tolist():
            if shelf.costs is None:
                raise InputError(
                    f"{option('min_margin')} needs costs. Name their column with {option('cost')}, "
                    f"or give them in {option('limits')}."
                )
            if margins[j] >= 1:
                raise InputError(f"{option('min_margin')} is a share of the price, so it must be below 100%.")
            low = shelf.costs[j] * (1 + tax[j]) / (1 - margins[j])
            text = f"{option('min_margin', percent(margins[j]))} for {shelf.items[j]!r} (at least {low:.6g})"
            yield Bound(option("min_margin"), text, j, low, plain=f"the least margin ({percent(margins[j])})")
        for j in dict.fromkeys(require_item(name, shelf.items, option("hold")) for name in self.hold):
            rule, price = quoted("hold", shelf.items[j]), shelf.current[j]
            yield Bound(
                rule, f"{rule} (at {price:.6g})", j, price, price, holds=True, plain="the wish to hold this price"
            )

    def _others(self, shelf: Shelf) -> Iterator[Clause]:
        if self.endings or self.step:
            rule = option("endings", ",".join(self.endings)) if self.endings else option("step", as_typed(self.step))
            grid = grid_of(self.endings) if self.endings else Grid(self.step)
            if (least := grid.endings[0] or grid.period) > max(1, 2 * shelf.current.min()):
                raise InputError(
                    f"{rule} allows no price below {least:g}, and {shelf.items[shelf.current.argmin()]!r} costs "
                    f"{shelf.current.min():g}. Write cents with a decimal point, as in .99 or 0.05."
                )
            plain = f"the endings {', '.join(self.endings)}" if self.endings else f"the steps of {self.step:g}"
            yield OnGrid(rule, rule, grid, plain=plain)
        for text in self.rules:
            yield Link(rule := quoted("rules", text), rule, parse(text, shelf.items), plain=f"the rule {text}")
        if self.max_changes is not None:
            plain = f"the limit on the number of changes ({self.max_changes})"
            yield MostChanges(rule := option("max_changes", self.max_changes), rule, self.max_changes, plain=plain)
        yield from dict.fromkeys(map(parse_keep, self.keep))
