"""What the user may say about a sales file."""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from typing import Any, TypeAlias

from pbexp.common.dialect import option
from pbexp.common.errors import InputError, listing
from pbexp.sales.where import RowCondition

COLUMN_OPTIONS = (
    *("price", "units", "revenue", "cost", "item", "period", "by", "store", "zone"),
    *("control", "stock", "instrument", "category", "arm", "discount", "exposure"),
)
_CHOICES = {
    "duplicates": ("error", "drop", "sum"),
    "every": ("day", "week", "month"),
    "missing": ("zero", "gap"),
    "decimal": (".", ","),
    "date_order": ("dmy", "mdy", "ymd"),
}
_LISTS = ("item", "period", "store", "control", "instrument", "where", "ignore")
_PATTERNS = ("price", "units", "revenue", "cost", "stock", "control", "instrument", "discount", "exposure")
_SEPARATOR_NAMES = {"tab": "\t", "\\t": "\t", "comma": ",", "semicolon": ";", "space": " "}

Names: TypeAlias = str | Sequence[str] | None


@dataclass(frozen=True)
class ReadOptions:
    """One field a command-line flag. `read_sales` describes them; None means "find out from the file"."""

    price: str | None = None
    units: str | None = None
    revenue: str | None = None
    cost: str | None = None
    item: Names = None
    by: str | None = None
    period: Names = None
    items: Sequence[str] | None = None
    duplicates: str = "error"
    daily: bool = False
    sheet: str | None = None
    encoding: str | None = None
    separator: str | None = None
    decimal: str | None = None
    date_order: str | None = None
    store: Names = None
    zone: str | None = None
    control: Names = None
    no_controls: bool = False
    stock: str | None = None
    instrument: Names = None
    every: str | None = None
    missing: str | None = None
    category: str | None = None
    arm: str | None = None
    count: bool = False
    join: Any = None  # one table or several
    discount: str | None = None
    exposure: str | None = None
    where: Names = None
    ignore: Names = None

    def __post_init__(self) -> None:
        for field in fields(self):
            value = getattr(self, field.name)
            if field.name in _LISTS:
                for text in self.names(field.name):
                    _check_text(field.name, text)
            elif field.name not in ("items", "daily", "no_controls", "count", "join") and value is not field.default:
                _check_text(field.name, value)
        _check_ignored(self)
        if self.revenue and self.price and self.units:
            raise InputError(
                f"{option('revenue')} stands in for the price or for the units. Leave out one of the three."
            )
        if self.daily:
            if self.every not in (None, "day"):
                raise InputError(
                    f"{option('daily', True)} means every day. Leave out either it or {option('every', self.every)}."
                )
            vars(self).update(every="day")
        if self.every and self.duplicates == "drop":
            raise InputError(
                f"{self.every_as_given} adds up a {self.every}'s rows. Leave out {option('duplicates', 'drop')}."
            )
        if self.count and (self.units or self.duplicates == "drop"):
            other = option("units") if self.units else option("duplicates", "drop")
            raise InputError(f"{option('count', True)} adds up rows of one unit each. Leave out either it or {other}.")
        if self.join is not None:
            vars(self).update(join=(tuple(self.join) or None) if isinstance(self.join, list | tuple) else (self.join,))
        if self.items is not None:
            vars(self).update(items=_item_names(self.items))
        if self.separator is not None:
            vars(self).update(separator=_separator(self.separator))
        if self.encoding is not None:
            _check_encoding(self.encoding)

    @property
    def every_as_given(self) -> str:
        """`every` as the user wrote it."""
        return option("daily", True) if self.daily else option("every", self.every)

    @property
    def repeats(self) -> str:
        """What to do with an item that is twice in a period."""
        return "sum" if self.every or self.count else self.duplicates

    @property
    def conditions(self) -> list[RowCondition]:
        """Those of `where`."""
        return [RowCondition.parse(text) for text in self.names("where")]

    def names(self, keyword: str) -> tuple[str, ...]:
        """The columns or patterns that an option gives: none, one or several."""
        given = getattr(self, keyword)
        if given is None:
            return ()
        return tuple(given) if hasattr(given, "__iter__") and not isinstance(given, str) else (given,)


def _check_text(name: str, value: object) -> None:
    flag = option(name)
    if name in _CHOICES and value not in _CHOICES[name]:
        raise InputError(f"{flag} cannot be {value!r}. Choose from {listing(_CHOICES[name])}.")
    if not isinstance(value, str) or not value:
        raise InputError(f"{flag} cannot be {value!r}. Give it one text, or leave it out.")
    if name in _PATTERNS and value.count("*") > 1:
        raise InputError(f"{option(name, value)} has more than one *. Use one, where the item's name stands.")


def _check_ignored(options: ReadOptions) -> None:
    used = {name.casefold(): keyword for keyword in COLUMN_OPTIONS for name in options.names(keyword)}
    used |= {condition.column.casefold(): "where" for condition in options.conditions}
    for name in options.names("ignore"):
        if keyword := used.get(name.casefold()):
            raise InputError(f"Both {option(keyword)} and {option('ignore')} name {name!r}. Leave out one of them.")


def _item_names(items: Sequence[str]) -> tuple[str, ...]:
    if isinstance(items, str) or not hasattr(items, "__iter__"):
        raise InputError(f"items must be a list of names, such as {str(items).split(',')}.")
    if not (names := tuple(str(name) for name in items if str(name).strip())):
        raise InputError(f"{option('items')} names no item. Name at least one, or leave it out.")
    return names


def _separator(given: str) -> str:
    separator = _SEPARATOR_NAMES.get(given.lower(), given)
    if len(separator) != 1 or not separator.isascii() or separator.isalnum() or separator in '"\r\n\0':
        raise InputError(f"{option('separator')} cannot be {given!r}. Give one character, such as ';', or 'tab'.")
    return separator


def _check_encoding(encoding: str) -> None:
    try:
        "a".encode(encoding)
    except (LookupError, ValueError):
        raise InputError(
            f"{option('encoding', encoding)} is not known. Use a name such as utf-8, cp1252, cp1251, gbk or cp932."
        ) from None
