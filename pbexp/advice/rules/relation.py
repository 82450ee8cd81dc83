"""Read a rule between two items, such as 'Large >= 1.2 * Small + 0.10'.

A name may hold digits, spaces and operators, so the text is cut in every way that the grammar allows, and the one
reading in which both names are items is kept. Nothing is evaluated.
"""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import product
from pathlib import Path
from typing import NamedTuple

from pbexp.advice.rules.shelf import find_item
from pbexp.advice.rules.values import NUMBER, quoted
from pbexp.common.dialect import option
from pbexp.common.errors import InputError, suggestion
from pbexp.common.files import read_text

_SIGNS = {">=": ">=", "≥": ">=", "<=": "<=", "≤": "<=", "==": "=", "=": "="}
_FORM = "Write it as 'Large >= 1.2 * Small + 0.10', with =, >= or <=; the factor and the amount may be left out."
_QUOTED = re.compile(r""""((?:[^"]|"")*)"|'((?:[^']|'')*)'""")


@dataclass(frozen=True)
class Relation:
    """The price of item `left` is `sign` `factor` times that of item `right`, plus `amount`."""

    left: int
    sign: str
    right: int
    factor: float = 1.0
    amount: float = 0.0


class _Side(NamedTuple):
    name: str
    factor: float
    amount: float
    oddity: int  # a factor after the name, or quotes that are part of it, count only if nothing else fits


def require_comparison(text: str) -> None:
    """All that can be checked before the items are known."""
    if not any(_cuts(text)):
        raise InputError(f"{quoted('rules', text)} does not compare two prices. {_FORM}")


def read_rules(path: Path) -> list[str]:
    """A file's rules, one a line. A comment starts with '# ', since a name may start with '#'."""
    lines = [line.strip() for line in read_text(path).splitlines()]
    rules = [line for line in lines if line and not re.match(r"#+(\s|[^=≥≤]*$)", line)]
    for rule in rules:
        if not any(_cuts(rule)):
            raise InputError(f"Line {lines.index(rule) + 1} of {path} does not compare two prices. {_FORM}")
    return rules


def parse(text: str, items: Sequence[str]) -> Relation:
    require_comparison(text)
    readings: dict[Relation, int] = {}
    for left, sign, right in _cuts(text):
        i, j = find_item(left.name, items), find_item(right.name, items)
        if i is not None and j is not None:
            if not (1e-6 < left.factor < 1e6 and 1e-6 < right.factor < 1e6 and abs(right.amount - left.amount) < 1e12):
                raise InputError(
                    f"{quoted('rules', text)} has a factor of 0, or a number that is out of all proportion."
                )
            relation = Relation(i, sign, j, right.factor / left.factor, (right.amount - left.amount) / left.factor)
            readings.setdefault(relation, left.oddity + right.oddity)
    usual = [relation for relation, oddity in readings.items() if oddity == min(readings.values())]
    if not usual:
        raise _unknown_name(text, items)
    if len(usual) > 1:
        raise InputError(
            f"{quoted('rules', text)} can be read in more than one way. Put the items' names in double quotes."
        )
    if usual[0].left == usual[0].right:
        raise InputError(f"{quoted('rules', text)} compares an item with itself. Name two items.")
    return usual[0]


def spelled(dearer: int, cheaper: int, items: Sequence[str]) -> str:
    """The rule that keeps two items in order, with their names in quotes only if it needs them."""
    plain = f"{items[dearer]} >= {items[cheaper]}"
    with suppress(InputError):
        if parse(plain, items) == Relation(dearer, ">=", cheaper):
            return plain
    return " >= ".join('"' + items[j].replace('"', '""') + '"' for j in (dearer, cheaper))


def _cuts(text: str) -> Iterator[tuple[_Side, str, _Side]]:
    for sign in re.finditer("|".join(_SIGNS), text):
        for left, right in product(_sides(text[: sign.start()]), _sides(text[sign.end() :])):
            yield left, _SIGNS[sign[0]], right


def _sides(text: str) -> Iterator[_Side]:
    """Every reading of one side of the sign."""
    terms = [(text.strip(), 0.0)]
    if added := re.fullmatch(rf"(.+)([-+−])\s*({NUMBER})", text.strip()):
        terms.append((added[1].strip(), float(added[3]) * (1 if added[2] == "+" else -1)))
    for term, amount in terms:
        scaled = [(term, 1.0, False)] if term else []
        if last := re.fullmatch(rf"(.+)[*×]\s*({NUMBER})", term):
            scaled.append((last[1].strip(), float(last[2]), True))
        if first := re.fullmatch(rf"({NUMBER})\s*[*×](.+)", term):
            scaled.append((first[2].strip(), float(first[1]), False))
        for name, factor, factor_last in scaled:
            if in_quotes := bool(_QUOTED.fullmatch(name)):
                yield _Side(name[1:-1].replace(2 * name[0], name[0]), factor, amount, factor_last)
            yield _Side(name, factor, amount, factor_last + in_quotes)


def _unknown_name(text: str, items: Sequence[str]) -> InputError:
    """Blame the shortest name in the reading that knows the most."""
    unknown = [
        [side.name for side in (left, right) if find_item(side.name, items) is None] for left, _, right in _cuts(text)
    ]
    name = min(unknown, key=lambda names: (len(names), len("".join(names))))[0]
    if re.fullmatch(NUMBER, name) and not any(item.isdigit() for item in items):
        return InputError(
            f"{quoted('rules', text)} must name two items. To limit one item's price, use {option('limits')}."
        )
    form = f" {_FORM}" if re.search("[-+*/<>=%]", name) else ""
    return InputError(f"{quoted('rules', text)} names {name!r}, which is no item. {suggestion(name, items)}{form}")
