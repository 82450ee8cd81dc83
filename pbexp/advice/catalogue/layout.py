"""A catalogue cut into blocks, each of which is small enough for one model."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from pbexp.advice.catalogue.adding import Added
from pbexp.advice.catalogue.blocks import BLOCK, price_paths, split
from pbexp.advice.catalogue.cells import by_item, taken
from pbexp.advice.catalogue.rest import Indices, Totals, with_rest
from pbexp.advice.catalogue.roles import Role, roles_of
from pbexp.advice.catalogue.size import MOST_ITEMS
from pbexp.advice.catalogue.zeros import given_a_sale
from pbexp.common.arrays import Bools, Floats, Ints
from pbexp.common.dialect import option
from pbexp.common.errors import InputError
from pbexp.findings.wording.reading import UNSETTLED
from pbexp.sales.calendar import Calendar
from pbexp.sales.excluded import exclusions_of, named_periods
from pbexp.sales.sales import Sales
from pbexp.sales.told import UNTOLD

BLOCK_CELLS = 40_000  # periods × pools × items: a fit of a few seconds
KEPT_TOGETHER = 200  # items that keep their prices, and so need no model


@dataclass(frozen=True, eq=False)
class Block:
    """Some `items` of a `kind`. Without a kind they are not fitted, and keep their prices if the rules allow."""

    items: Ints
    kind: int | None


@dataclass(frozen=True, eq=False)
class Arrangement:
    """`kinds` numbers each item's category, and `roles` says whether it is priced. Only ended items are in no block."""

    added: Added
    kinds: Ints
    roles: Ints
    blocks: tuple[Block, ...]
    tax: Floats
    excluded: Bools

    @classmethod
    def of(
        cls, given: Sales, aside: Bools, links: Iterable[tuple[int, int]], tax: Floats, exclude: Sequence[str]
    ) -> Self:
        """Items with `links` between them come into one block. A week with a day to `exclude` is `excluded`."""
        added = Added.of(given, BLOCK_CELLS // min(len(given.items), BLOCK))
        excluded = np.zeros(len(added.sales.calendar), dtype=bool)
        for text in exclude:
            excluded[added.periods[named_periods(given.calendar, text, "exclude")]] = True
        roles, count = roles_of(added, aside, excluded), len(given.items)
        kinds = np.unique(given.categories or [""] * count, return_inverse=True)[1]
        priced, paths = np.flatnonzero(roles == Role.PRICED), price_paths(added.sales)
        blocks = [
            Block(items, int(kinds[items[0]]))
            for members in _grouped(priced, kinds[priced])
            for items in split(members, paths, MOST_ITEMS)
        ]
        kept = np.flatnonzero((roles != Role.PRICED) & (roles != Role.ENDED))
        blocks += [Block(kept[start : start + KEPT_TOGETHER], None) for start in range(0, len(kept), KEPT_TOGETHER)]
        return cls(added, kinds, roles, tuple(_joined(blocks, list(links), given.items)), tax, excluded)

    @property
    def sales(self) -> Sales:
        return self.added.sales

    @cached_property
    def listed(self) -> Ints:
        return np.flatnonzero(self.roles != Role.ENDED)

    def sales_of(self, block: Block) -> tuple[Sales, float | None]:
        """With an item for the rest of the block's kind, and the tax on that, if there is any rest."""
        sales, items = self.sales, block.items
        part = taken(sales, entries := self._entries(items))
        if sales.omits_zeros and block.kind is not None:
            part = given_a_sale(part, self.added.lone[entries])
        part = replace(
            part,
            items=tuple(sales.items[j] for j in items.tolist()),
            item=np.searchsorted(items, part.item),
            costs=None if sales.costs is None else sales.costs[items],
            categories=None,
            names=sales.names and tuple(sales.names[j] for j in items.tolist()),
            codes=None,
            findings=tuple(each for each in sales.findings if each.code in UNSETTLED),
            warnings=UNTOLD,
        )
        if block.kind is None:
            return _without_idle(part), None
        own = self._indices.totals(self._entries(items[self.kinds[items] == block.kind]))
        whole, tax = with_rest(part, self._totals(block.kind) - own)
        return _without_idle(whole), None if whole is part else tax

    def exclusions(self, calendar: Calendar) -> list[str]:
        """Those that fall within a block's calendar, which may start later than the catalogue's."""
        return exclusions_of(calendar, self.excluded[-len(calendar) :])

    def _totals(self, kind: int) -> Totals:
        if kind not in self._latest_totals:  # the blocks come kind by kind
            self._latest_totals.clear()
            self._latest_totals[kind] = self._indices.totals(
                self._entries(self.listed[self.kinds[self.listed] == kind])
            )
        return self._latest_totals[kind]

    @cached_property
    def _latest_totals(self) -> dict[int, Totals]:
        return {}

    @cached_property
    def _indices(self) -> Indices:
        return Indices.of(self.sales, self.tax)

    @cached_property
    def _entries_by_item(self) -> list[Ints]:
        return np.split(np.argsort(self.sales.item, kind="stable"), by_item(self.sales).sizes.cumsum()[:-1])

    def _entries(self, items: Ints) -> Ints:
        return np.sort(np.concatenate([np.empty(0, np.int64), *(self._entries_by_item[j] for j in items.tolist())]))


def _grouped(items: Ints, numbers: Ints) -> list[Ints]:
    """The items with each number."""
    order = np.argsort(numbers, kind="stable")
    return np.split(items[order], np.flatnonzero(np.diff(numbers[order])) + 1) if items.size else []


def _joined(blocks: list[Block], links: list[tuple[int, int]], names: tuple[str, ...]) -> Iterator[Block]:
    """Each set of linked items moves to the first block that has one of them."""
    home = np.full(len(names), -1)
    for number, block in enumerate(blocks):
        home[block.items] = number
    if links:
        if ended := [names[j] for link in links for j in link if home[j] < 0]:
            raise InputError(f"{option('rules')} names {ended[0]!r}, which is no longer sold. Leave that rule out.")
        graph = sparse.coo_array((np.ones(len(links)), tuple(np.transpose(links))), (len(names), len(names)))
        count, linked = connected_components(graph, directed=False)
        firsts = np.full(count, len(blocks))
        np.minimum.at(firsts, linked, home)
        home = firsts[linked]
    listed = np.flatnonzero(home >= 0)
    return (Block(items, blocks[home[items[0]]].kind) for items in _grouped(listed, home[listed]))


def _without_idle(sales: Sales) -> Sales:
    """Without the periods before the first entry, or the stores that have none unless a zone needs them."""
    sales = sales.during(int(sales.period[0]), len(sales.calendar))
    if sales.zones:
        return sales
    used, store = np.unique(sales.store, return_inverse=True)
    return replace(sales, stores=tuple(sales.stores[each] for each in used.tolist()), store=store)
