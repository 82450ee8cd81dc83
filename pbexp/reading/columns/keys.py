"""Choose the columns that say which item and which period a row is about."""

import re
from collections.abc import Sequence

import numpy as np
import pyarrow as pa

from pbexp.common.arrays import Ints
from pbexp.common.dialect import option
from pbexp.common.errors import InputError, NeedsOptions, listing, suggestion
from pbexp.reading.cells import order_periods, parse_dates, without_clock
from pbexp.reading.labels import combine, count_distinct, matching, tidy
from pbexp.reading.names import TIME_UNITS, hinted_time_unit, is_code, is_usual, time_unit, usual_names, words
from pbexp.reading.notes import note
from pbexp.reading.table import Column, Table

_CREATION = re.compile("creat|placed|order|purchase|sold")
_MOMENT = re.compile(r"\b(at|on|when|created|placed|ordered|time|ts)\b")
_COUNTED_TIME = re.compile(r"[3-5]\d{4}([.,]\d+)?|1\d{9}(\d{3})?")  # a spreadsheet's days, or Unix time
_MOVED = 0.1  # the share of items that a shop may have moved from one category to another
_DAY_NAME = re.compile("(mon|tue|wed|thu|fri|sat|sun)[a-z]*", re.IGNORECASE)


def item_column(table: Table, names: list[str], rows: Ints) -> Column | None:
    """The column of items among `names`. Of a code and a name for the same items, the name."""
    found = [table.column(name, "item") for name in usual_names("item", names)]
    if len(found) < 2:
        return found[0] if found else None
    for column in found:
        rows = rows[column.labels.where(bool)[rows]]  # a totals row fills only one of them
    codes = [column.labels.codes[rows] for column in found]
    if min(map(count_distinct, codes)) < count_distinct(*codes):
        raise _unsure(
            "item", sorted(found, key=lambda each: (-count_distinct(each.labels.codes[rows]), _lacks_name(each)))
        )
    best = min(found, key=lambda column: (_lacks_name(column), column.name))
    note("same_items", columns=[column.name for column in found], column=best.name)
    return best


def alias_columns(item: Column, unused: Sequence[Column]) -> dict[str, Column]:
    """The column with the items' "names" if `item` holds their codes, or that with their "codes" if it holds names."""
    others = [each for each in unused if is_usual("item", each.name) and _is_brand(each) == _is_brand(item)]
    codes = [each for each in others if is_code(each.name) and _lacks_name(each)]
    names = sorted((each for each in others if each not in codes), key=_lacks_name)
    if _lacks_name(item) and (is_code(item.name) or (names and not _lacks_name(names[0]))):
        return {"names": names[0]} if names else {}
    return {"codes": codes[0]} if codes else {}


def category_column(table: Table, names: list[str], item: Column, rows: Ints) -> Column | None:
    """The column among `names` that has a usual name for categories, and puts nearly every item in only one."""
    usual = usual_names("category", names)
    for column in sorted((column for column in table.columns if column.name in usual), key=_lacks_name):
        filled = rows[column.labels.where(bool)[rows]]
        items, kinds = item.labels.codes[filled], column.labels.codes[filled]
        if count_distinct(kinds) > 1 and count_distinct(items, kinds) <= (1 + _MOVED) * count_distinct(items):
            return column
    return None


def period_columns(table: Table, names: list[str], rows: Ints) -> list[Column]:
    """The fewest columns among `names` that tell periods apart: a date alone, but a week with its year."""
    usual = [name for name in names if time_unit(name)]
    likely = usual or [name for name in names if "date" in words(name).split()]
    found = [table.column(name, "period") for name in likely]
    if all(is_weekday(column) for column in found):
        return []
    if len(found) < 2:
        return found
    codes = {column: column.labels.codes[rows] for column in found}
    found.sort(key=lambda column: (_unit(column) != "date", -count_distinct(codes[column]), column.name))
    kept = found[:1]
    for column in found[1:]:
        known = [codes[other] for other in kept]
        if _completes(column, kept) or count_distinct(*known, codes[column]) > count_distinct(*known):
            kept.append(column)
    if len(set(map(_unit, kept))) < len(kept):
        raise _unsure("period", kept)
    return sorted(kept, key=lambda column: TIME_UNITS.index(_unit(column)))


def time_columns(columns: Sequence[Column]) -> list[Column]:
    """Those of the period's columns that give the time, the weightiest first: of 'store,week', the week."""
    units = {column: TIME_UNITS.index(unit) for column in columns if (unit := hinted_time_unit(column.name))}
    if units:
        return sorted(units, key=units.__getitem__)
    dated = [column for column in columns if not column.text(0).isdigit() and parse_dates([column.text(0)])]
    return dated or list(columns[-1:])


def is_weekday(column: Column) -> bool:
    """Whether the column gives the day of the week, which places a row in time only together with its week."""
    if usual_names("weekday", [column.name]):
        return True
    days = column.labels.names if time_unit(column.name) == "day" else []
    return 5 <= len(days) <= 8 and sum(bool(_DAY_NAME.fullmatch(day)) for day in days) >= 5


def dated_column(table: Table, names: list[str], rows: Ints, may_be_constant: bool = False) -> Column | None:
    """The column among `names` that holds dates, whatever it is called. Of several, that of the order's creation."""
    sample = rows[:: max(1, len(rows) // 20)]
    found = []
    for column in (column for column in table.columns if column.name in names):
        dated = (_is_date(column.text(row), column.name) for row in sample)
        if next(dated, False) and np.mean([True, *dated]) > 0.8:
            found.append(column)
    found = [column for column in found if may_be_constant or len(column.labels.names) > 1]
    first = [column for column in found if _CREATION.search(words(column.name))] or found
    return first[0] if first else None


def ascends(table: Table, column: Column, rows: Ints) -> bool:
    """Whether each row's date is later than the one before, so that reading the dates keeps the file's order."""
    try:
        return bool((np.diff(order_periods(table, [column], rows, None).codes) > 0).all())
    except InputError:
        return False


def named_columns(table: Table, given: Sequence[str], keyword: str) -> list[Column]:
    """The columns that an option lists, one by one or with commas."""
    names = [name for text in given for name in ([text] if table.has(text) else text.split(","))]
    return list(dict.fromkeys(table.column(name, keyword) for name in names))


def as_one(parts: Sequence[Column]) -> Column | None:
    """The column of items that one column names, or several together: 'Latte' and 'large' are 'Latte large'."""
    if len(parts) < 2:
        return parts[0] if parts else None
    codes = combine([part.labels.codes for part in parts])
    names = [" ".join(part.labels[row] for part in parts).strip() for row in np.unique(codes, return_index=True)[1]]
    return Column(",".join(part.name for part in parts), pa.array(names, pa.large_string()).take(codes))


def given_columns(table: Table, given: Sequence[str]) -> list[Column]:
    """The columns that an option for the sales names, if this other table has them all."""
    try:
        return named_columns(table, given, "")
    except InputError:
        return []


def pick_items(wanted: Sequence[str], known: Sequence[str]) -> set[str]:
    """The known items that --items names, in their letter case or else in any."""
    picked = set()
    for name in map(tidy, wanted):
        if not (found := matching(name, known)):
            raise InputError(f"{option('items')} names {name!r}, which is not in the file. {suggestion(name, known)}")
        picked.update(found)
    return picked


def _lacks_name(column: Column) -> bool:
    """Whether the header does not say that the column holds names, so that it may well hold codes."""
    return not re.search("name|desc|title", words(column.name))


def _is_brand(column: Column) -> bool:
    return words(column.name).startswith("brand")


def _is_date(text: str, name: str) -> bool:
    """Digits alone may be anything, unless the column's name speaks of a moment."""
    if _MOMENT.search(words(name)) and _COUNTED_TIME.fullmatch(text):
        return True
    written = parse_dates([text]).get(text)
    spelled = len(re.findall(r"\d+|[^\W\d]{3,}", without_clock(text))) >= 3
    return bool(written and spelled and any(map(written.moment, ("dmy", "mdy"))))


def _completes(column: Column, kept: list[Column]) -> bool:
    """Whether the column is needed for the date, even if not for telling periods apart: a year, or a day's month."""
    units = set(map(_unit, kept))
    if _unit(column) == "year":
        return not {"date", "year"} & units
    days = [len(each.labels.names) for each in kept if _unit(each) == "day"]
    within = {"month": 32, "week": 8}.get(_unit(column), 0)
    return bool(days) and days[0] <= within and not {"date", "month", "week"} & units


def _unit(column: Column) -> str:
    return time_unit(column.name) or "date"


def _unsure(role: str, found: list[Column]) -> InputError:
    names = [column.name for column in found]
    message = f"The {role} could be in any of {listing(names)}. Say which, as in {option(role, names[0])}."
    return NeedsOptions(message, *({role: name} for name in names))
