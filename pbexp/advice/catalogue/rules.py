"""The rules for a whole catalogue, as they bear on each block of it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from pbexp.advice.catalogue.rest import REST
from pbexp.advice.rules import Rules
from pbexp.advice.rules.relation import parse
from pbexp.advice.rules.shelf import require_item
from pbexp.advice.rules.values import ItemLimits
from pbexp.common.dialect import option
from pbexp.sales.labelled import per_item

BY_ITEM = ("p_min", "p_max", "max_change", "min_margin", "tax")


@dataclass(frozen=True, eq=False)
class WholeRules:
    """With every item looked up once: `by_item` has the options that name items, and `links` each rule's two items."""

    rules: Rules
    by_item: Mapping[str, Mapping[str, float]]
    held: frozenset[str]
    links: Mapping[str, tuple[int, int]]

    @classmethod
    def of(cls, rules: Rules, items: Sequence[str]) -> Self:
        by_item = {}
        for name in BY_ITEM:
            if isinstance(given := getattr(rules, name), Mapping | tuple):
                values = per_item(given, option(name), items, np.full(len(items), -1.0))
                by_item[name] = {item: value for item, value in zip(items, values.tolist(), strict=True) if value >= 0}
        held = frozenset(items[require_item(name, items, option("hold"))] for name in rules.hold)
        links = {text: (relation.left, relation.right) for text in rules.rules for relation in [parse(text, items)]}
        return cls(rules, by_item, held, links)

    def among(self, numbers: Sequence[int], items: Sequence[str], tax_of_rest: float | None = None) -> Rules:
        """For the `items` with these `numbers`, and for any one that stands for the rest."""
        options: dict[str, Any] = {
            name: {item: values[item] for item in items if item in values} or None
            for name, values in self.by_item.items()
        }
        limits = {item: self.rules.limits[item] for item in items if item in self.rules.limits}
        aside = frozenset(item for item in items if item in self.rules.aside)
        if tax_of_rest is not None:
            limits[REST], aside = ItemLimits(tax=tax_of_rest), aside | {REST}
        return replace(
            self.rules,
            limits=limits,
            aside=aside,
            stand_ins=frozenset({REST}.intersection(items)),
            top=None,
            hold=[item for item in items if item in self.held],
            rules=[text for text, (left, _) in self.links.items() if left in numbers],
            **options,
        )
