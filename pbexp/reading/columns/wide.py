"""Pair the columns of a wide file, which has a price column and a units column for each item."""

import re
from collections import Counter, defaultdict
from dataclasses import dataclass
from itertools import product
from typing import TypeAlias

from pbexp.common.dialect import option
from pbexp.common.errors import InputError, NeedsOptions, listing, suggestion
from pbexp.reading.names import is_total, item_in, usual_names, without_note

_EDGE = " _-.:/|()[]"
_BREAKS = re.compile(r"[ _\-.:/|(\[]+|(?<=[^\W\d_])(?=\d)|(?<=\d)(?=[^\W\d_])|(?<=[a-z])(?=[A-Z])")

Members: TypeAlias = dict[str, tuple[str, str]]  # item in lower case -> (item as written, column's name)


@dataclass(frozen=True)
class Family:
    """The columns that one pattern matches."""

    pattern: str
    members: Members


def family_of(pattern: str, names: list[str], keyword: str) -> Family:
    """The columns that match a pattern the user gave."""
    if "*" not in pattern:
        raise InputError(
            f"{option(keyword, pattern)} names one column, but the file has one for each item. "
            f"Put a * where the item's name stands, as in {option(keyword, keyword + '_*')}."
        )
    found = [(item, name) for name in names if (item := item_in(name, pattern))]
    if not found:
        raise InputError(f"No column matches {option(keyword, pattern)}. {suggestion(pattern, _patterns(names))}")
    return _family(pattern, found)


def usual_families(role: str, names: list[str]) -> list[Family]:
    """Columns named by a usual word for the role with something before or after it, grouped by pattern."""
    found = defaultdict(list)
    for name in names:
        for word, item, pattern in _splits(without_note(name)):
            if usual_names(role, [word]):
                found[word.casefold(), pattern.startswith("*")].append((pattern, item, name))
    return [_family(group[0][0], [(item, name) for _, item, name in group]) for group in found.values()]


def matches_any(pattern: str, names: list[str]) -> bool:
    """Whether the pattern fits any of the names."""
    return any(item_in(name, pattern) for name in names)


def family_for(items: list[str], family: Family) -> list[str | None]:
    """The name of each item's column in the family, if it has one."""
    members = [family.members.get(item) or family.members.get(item.casefold()) for item in items]
    return [member and member[1] for member in members]


def best_pair(prices: list[Family], units: list[Family]) -> tuple[Family, Family] | None:
    """The patterns for prices and for units that share the most items."""
    pairs = list(product(prices, units))
    most = max((len(shared_items(*pair)) for pair in pairs), default=0)
    if not most:
        return None
    best = [pair for pair in pairs if len(shared_items(*pair)) == most]
    for side, keyword in enumerate(("price", "units")):
        rivals = {frozenset(name for _, name in pair[side].members.values()): pair[side] for pair in best}
        if len(rivals) > 1:
            patterns = [family.pattern for family in rivals.values()]
            raise NeedsOptions(
                f"The {keyword} columns could be any of {listing(patterns)}. "
                f"Say which, as in {option(keyword, patterns[0])}.",
                *({keyword: pattern} for pattern in patterns),
            )
    return min(best, key=lambda pair: sum(map(len, shared_items(*pair))))


def shared_items(prices: Family, units: Family) -> list[str]:
    """The keys of the items that have both columns, in the order of their price columns."""
    return [key for key in prices.members if key in units.members]


def unpaired_columns(prices: Family, units: Family) -> list[str]:
    """The columns whose item lacks the other one, leaving aside such as 'Total units'."""
    return [
        name
        for family, other in ((prices, units), (units, prices))
        for key, (_, name) in family.members.items()
        if key not in other.members and not is_total(key)
    ]


def _family(pattern: str, found: list[tuple[str, str]]) -> Family:
    """Letter case tells items apart only where nothing else does."""
    case_matters = len({item.casefold() for item, _ in found}) < len({item for item, _ in found})
    members: Members = {}
    for item, name in found:
        _, first = members.setdefault(item if case_matters else item.casefold(), (item, name))
        if first != name:
            raise InputError(f"Columns {first!r} and {name!r} are both for item {item!r}. Delete or rename one.")
    return Family(pattern, members)


def _splits(name: str) -> list[tuple[str, str, str]]:
    """Each way to cut a name in two at a word's edge, as (word, item, pattern)."""
    splits = []
    for cut in _BREAKS.finditer(name):
        left, right = name[: cut.start()], name[cut.end() :]
        if not left.strip(_EDGE) or not right.strip(_EDGE):
            continue
        closer = right[-1] if cut[0].endswith(("(", "[")) and right.endswith((")", "]")) else ""
        splits.append((left, right.removesuffix(closer), f"{left}{cut[0]}*{closer}"))
        splits.append((right, left, f"*{cut[0]}{right}"))
    return splits


def _patterns(names: list[str]) -> list[str]:
    """The patterns that match several columns or, failing those, the names."""
    patterns = [pattern for name in names for _, _, pattern in _splits(name)]
    return [pattern for pattern, count in Counter(patterns).items() if count > 1] or names
