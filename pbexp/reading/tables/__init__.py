"""From the tables that a shop keeps to one that has a row for each item in each period."""

import os
from pathlib import Path

from pbexp.common.dialect import option
from pbexp.common.errors import InputError, suggestion
from pbexp.reading.formats.source import Source, load_table, name_of
from pbexp.reading.labels import matching, tidy
from pbexp.reading.names import hinted_names, is_usual, sales_roles, words
from pbexp.reading.options import ReadOptions
from pbexp.reading.table import Table
from pbexp.reading.tables.by_item import with_items_in_rows
from pbexp.reading.tables.join import joined
from pbexp.reading.tables.unpivot import unpivoted

_MEASURES = ("units", "price", "cost", "revenue")


def sales_table(source: Source, options: ReadOptions) -> Table:
    """The sales, with the columns of the tables that are to be joined."""
    roles, others = sales_roles(options), [_with_sheet(each) for each in options.join or ()]
    named = _named_measures([(source, options.sheet), *others], options) if others else [None]
    seen: list[str] = []

    def load(source: Source, how: ReadOptions) -> Table:
        table = load_table(source, how, roles)
        seen.extend(table.names)
        return table.without(options.names("ignore"))

    table = load(source, options)
    table = unpivoted(table, named[0] or options.revenue or options.units or "units", options)
    for (other, sheet), holds in zip(others, named[1:], strict=True):
        try:
            further = load(other, ReadOptions(encoding=options.encoding, sheet=sheet))
            holds = holds or _lacking(table, options)
            table, further = with_items_in_rows(table, unpivoted(further, holds, options), holds, options)
            table = joined(table, further, repr(sheet) if sheet else name_of(other), options)
        except InputError as error:
            raise InputError(f"{option('join')}: {error}") from None
    for name in options.names("ignore"):
        if not matching(tidy(name), seen):
            raise InputError(f"There is no column {name!r} for {option('ignore')}. {suggestion(name, seen)}")
    return table


def _with_sheet(source: Source) -> tuple[Source, str | None]:
    """'book.xlsx#Prices' is a sheet of a workbook, unless a file has that name."""
    if isinstance(source, str | os.PathLike) and not Path(source).exists():
        path, _, sheet = os.fspath(source).rpartition("#")
        if Path(path).is_file():
            return path, sheet
    return source, None


def _named_measures(sources: list[tuple[Source, str | None]], options: ReadOptions) -> list[str | None]:
    """What a sheet with a column for each period holds, where its name or its file's says so and no other's does."""
    titles = [sheet or (Path(each).stem if isinstance(each, str | os.PathLike) else "") for each, sheet in sources]
    found = [_measure_in(title, options) for title in titles]
    return [each if found.count(each) == 1 else None for each in found]


def _measure_in(title: str, options: ReadOptions) -> str | None:
    """By the whole title or else by its words, but not by 'sales', which may be units or money."""
    if title.casefold() in map(str.casefold, options.names("control")) or any(
        is_usual(role, title) for role in ("control", "stock", "sold out")
    ):
        return title
    for names in ([words(title)], words(title).split()):
        said = [role for role in _MEASURES if any(name != "sales" and is_usual(role, name) for name in names)]
        if len(said) == 1:
            return getattr(options, said[0]) or said[0]
    return None


def _lacking(table: Table, options: ReadOptions) -> str:
    """What a further sheet holds otherwise: the first that is still missing of the units, the prices and the costs."""

    def has(role: str) -> bool:
        given = getattr(options, role)
        return table.has(given) if given else bool(hinted_names(role, table.names))

    if has("price") and not (has("units") or options.revenue or options.count):
        return options.units or "units"
    return (options.cost or "cost") if has("price") or options.revenue else (options.price or "price")
