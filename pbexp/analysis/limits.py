"""Bring the table of limits and the rules to bear on one group's items."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from pbexp.advice.rules import Rules
from pbexp.advice.rules.relation import parse
from pbexp.advice.rules.shelf import require_item
from pbexp.common.dialect import command, option
from pbexp.common.errors import InputError
from pbexp.reading import ItemLimits, Limits


def rules_for(rules: Rules, limits: Limits, group: str, items: Sequence[str], everywhere: Sequence[str] = ()) -> Rules:
    """The rules with a group's rows of `limits`, and without those about items that only other groups have.

    `everywhere` holds the items of all groups. `Feasibility.check_names` checks the names in `limits`.
    """
    own, known = limits.for_group(group), list(dict.fromkeys([*items, *everywhere]))
    rows = {item: row for item in items if (row := own.of(item)) != ItemLimits()}
    relations = {text: parse(text, known) for text in rules.rules}
    by_name: dict[str, Any] = {
        option: {name: value for name, value in given.items() if name in items or name not in known}
        for option in ("p_min", "p_max", "max_change", "min_margin", "tax")
        if isinstance(given := getattr(rules, option), Mapping)
    }
    return replace(
        rules,
        limits={**rules.limits, **rows},
        rules=[text for text, it in relations.items() if max(it.left, it.right) < len(items)],
        hold=[name for name in rules.hold if require_item(name, known, option("hold")) < len(items)],
        **by_name,
    )


def with_column(rules: Rules, name: str, values: Mapping[str, float]) -> Rules:
    """With these values, by item, in a column of the limits."""
    rows = {item: replace(rules.limits.get(item, ItemLimits()), **{name: value}) for item, value in values.items()}
    return replace(rules, limits={**rules.limits, **rows}) if rows else rules


def require_plain(rows: Sequence[ItemLimits], items: Sequence[str]) -> None:
    """The paper's methods know only a lowest and a highest price and a cost."""
    for item, row in zip(items, rows, strict=True):
        beyond = [name for name in ("max_change", "min_margin", "tax") if getattr(row, name) is not None]
        if row.min_share is not None or row.max_share is not None:
            beyond.append("limit as a percentage")
        if beyond:
            raise InputError(
                f"{option('limits')} gives {item!r} a {beyond[0]}, which this method cannot obey. "
                f"Use {command('recommend')}, or give only min, max and cost, as amounts."
            )
