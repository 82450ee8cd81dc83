"""The values of single options, from the ways in which people write them."""

import math
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from numbers import Real
from typing import Any, TypeAlias

import numpy as np

from pbexp.advice.rules.grid import Grid
from pbexp.common.arrays import Floats
from pbexp.common.dialect import dialect, option
from pbexp.common.errors import InputError, named

NUMBER = r"(?:\d+\.?\d*|\.\d+)"
ByItem: TypeAlias = float | tuple[float, ...] | Mapping[str, float] | None


@dataclass(frozen=True)
class ItemLimits:
    """One item's row in the table of limits. None stands for a blank cell.

    `min_share` and `max_share` are limits as changes from the current price, such as -0.05 and 0.08.
    """

    min: float | None = None
    max: float | None = None
    cost: float | None = None
    min_share: float | None = None
    max_share: float | None = None
    max_change: float | None = None
    min_margin: float | None = None
    tax: float | None = None
    current: float | None = None

    def overridden_by(self, other: "ItemLimits") -> "ItemLimits":
        """The other's cells where it has them. A limit replaces that on its side, whether a price or a share."""
        given = {name: value for name, value in vars(other).items() if value is not None}
        for side in (("min", "min_share"), ("max", "max_share")):
            if given.keys() & side:
                given = dict.fromkeys(side) | given
        return replace(self, **given)


def as_price(given: Any, flag: str) -> float:
    if not 0 <= (price := _number(given)) < math.inf:
        raise InputError(f"{flag} must be a number of at least 0, not {given!r}.")
    return price


def as_share(given: Any, flag: str) -> float:
    """0.1 from '10%' or 0.1. A bare 10, or 1, could be meant either way, and is refused."""
    percent = isinstance(given, str) and given.strip().endswith("%")
    share = _number(given.strip()[:-1]) / 100 if percent else _number(given)
    if not 0 <= share < (math.inf if percent else 1):
        example = f"{share:g}%" if 1 <= share < 100 else "10%"
        raise InputError(f"{flag} must be a share of 0 or more, not {given!r}. Write it as a percentage: {example}.")
    return share


def by_item(given: Any, flag: str, read: Callable[[Any, str], float]) -> ByItem:
    """One value for all items, one for each in order, or some by name."""
    if given is None:
        return None
    if hasattr(given, "keys"):
        return {item: read(value, flag) for item, value in given.items()}
    if isinstance(given, str) or not isinstance(given, Iterable) or getattr(given, "ndim", 1) == 0:
        return read(given, flag)
    return tuple(read(value, flag) for value in given)


def as_texts(given: Any) -> tuple[str, ...]:
    """One text or several, without repeats."""
    several = isinstance(given, Iterable) and not isinstance(given, str)
    return tuple(dict.fromkeys(map(str, given if several else () if given is None else [given])))


def as_endings(given: Any) -> tuple[str, ...]:
    """('.49', '.99') from '.49,.99' or [0.49, 0.99]."""
    endings = [part.strip() for text in as_texts(given) for part in text.split(",")]
    endings = [re.sub(r"^0(?=\.)", "", ".00" if ending == "0" else ending) for ending in endings]
    if not all(re.fullmatch(r"\d{0,9}\.\d{1,6}|\d{1,9}", ending) for ending in endings) or (
        len({_whole_digits(ending) for ending in endings}) > 1
    ):
        raise InputError(
            f"{option('endings')} cannot be {given!r}. Write the last digits of a price, with a decimal point and "
            "the same number of digits before it: .49,.99 or 4.99,9.99 or 50,80."
        )
    return tuple(sorted(set(endings), key=float))


def grid_of(endings: tuple[str, ...]) -> Grid:
    """'.99' comes round with every 1, '9.99' with every 10 and '80' with every 100."""
    return Grid(10.0 ** _whole_digits(endings[0]), tuple(sorted(set(map(float, endings)))))


def percent(share: float) -> str:
    return f"{100 * share:g}%"


def as_typed(amount: float) -> float:
    """5 rather than 5.0, for an option's value."""
    return int(amount) if amount == int(amount) else amount


def quoted(keyword: str, text: str) -> str:
    """An option with the user's text, which stands in quotation marks even where a shell needs none."""
    return f"{option(keyword)} {text!r}" if dialect() == "shell" else option(keyword, text)


def _whole_digits(ending: str) -> int:
    return len(ending.partition(".")[0])


def _number(given: Any) -> float:
    """NaN for what is not a number."""
    if isinstance(given, str):
        return float(given) if re.fullmatch(rf"\s*\+?{NUMBER}\s*", given) else math.nan
    given = given.item() if getattr(given, "ndim", None) == 0 else given
    return float(given) if isinstance(given, Real) and not isinstance(given, bool) else math.nan


def merged_costs(own: Floats, known: Floats | None, items: Sequence[str]) -> Floats:
    """Each item's `own` cost from the table of limits or, where that is NaN, the one `known` from the sales."""
    costs = own if known is None else np.where(np.isnan(own), known, own)
    if np.isnan(costs).any():
        raise InputError(
            f"{option('limits')} gives costs, but none for {named(items, np.isnan(costs))}. "
            f"Give every item one, or name the sales file's costs with {option('cost')}."
        )
    return costs
