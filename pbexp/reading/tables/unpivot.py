"""A sheet with a column for each day or week, turned into one with a row for each."""

import re
from collections.abc import Sequence

import numpy as np
import pyarrow as pa

from pbexp.common.arrays import Ints
from pbexp.common.errors import InputError, listing
from pbexp.reading.cells import parse_dates, readings_of
from pbexp.reading.cells.stamps import ends_of_ranges
from pbexp.reading.formats.arrow import joined
from pbexp.reading.labels import combine
from pbexp.reading.names import hinted_names, is_total, sales_roles, time_unit, words
from pbexp.reading.notes import note
from pbexp.reading.options import ReadOptions
from pbexp.reading.table import Column, Table, check_shape

_FEWEST = 4  # headers; fewer say nothing about prices anyway
_NUMBERED = re.compile(r"(?:(?:19|20)\d\d ?)?(?P<unit>[^\W\d]*) ?\d+(?: (?:19|20)\d\d)?")  # d_1, 2024-W05, Q1 2024
_LETTERS = ("", "d", "w", "cw", "m", "q")


def unpivoted(table: Table, holds: str, options: ReadOptions) -> Table:
    """Any other table is returned as it is. `holds` names the numbers, unless a column says what each row's are."""
    periods = [column for column in table.columns if _names_a_period(column.name)]
    others = [column for column in table.columns if column not in periods and not _is_sum(column.name)]
    if len(periods) < _FEWEST or _is_long_already([column.name for column in others], holds, options):
        return table
    firsts, sources, measure = _measures(others, holds, options, len(table.row_numbers))
    check_shape(len(firsts) * len(periods), len(others) + len(sources))
    values = [stacked(name, periods, rows) for name, rows in sources.items()]
    filled = np.flatnonzero(~np.logical_and.reduce([readings_of(column).blank for column in values]))
    period, row = filled // len(firsts), firsts[filled % len(firsts)]
    name = next(iter(options.names("period")), "period")
    headers = Column(name, pa.array([column.name for column in periods], pa.large_string()).take(period))
    note("unpivoted", first=periods[0].name, last=periods[-1].name, holds=list(sources))
    columns = [*(column.take(row) for column in others if column is not measure), headers]
    return Table(
        [*columns, *(each.take(filled) for each in values)], table.row_numbers[row], table.separator, None, headers
    )


def _names_a_period(name: str) -> bool:
    numbered = _NUMBERED.fullmatch(words(name))
    if numbered and (numbered["unit"] in _LETTERS or time_unit(numbered["unit"])):
        return True
    return bool(name and (parse_dates([name]) or ends_of_ranges([name])))


def _is_sum(name: str) -> bool:
    return is_total(name) or (words(name).startswith("total ") and bool(hinted_names("units", [name])))


def _is_long_already(names: list[str], holds: str, options: ReadOptions) -> bool:
    """Then columns such as d1 to d6 are flags for weekdays, or the demands of six items."""
    given = {name.casefold() for name in (holds, *options.names("period"))}
    has_patterns = any("*" in text for text in (options.price or "", options.units or "", options.revenue or ""))
    timed = any(time_unit(name) not in (None, "year") for name in names)
    return bool(
        has_patterns or timed or options.count or hinted_names("units", names) or given & set(map(str.casefold, names))
    )


def _measures(
    others: Sequence[Column], holds: str, options: ReadOptions, count: int
) -> tuple[Ints, dict[str, Ints], Column | None]:
    """The first row of each series, the row of each of its measures or -1, and the column that names those."""
    role_of = sales_roles(options)
    for measure in others:
        roles = {role_of(name) for name in measure.labels.names if name}
        if "units" in roles and (roles & {"price", "revenue"}):
            return *_by_measure(measure, [column for column in others if column is not measure]), measure
    return np.arange(count), {holds: np.arange(count)}, None


def _by_measure(measure: Column, keys: Sequence[Column]) -> tuple[Ints, dict[str, Ints]]:
    """Rows with the same keys are one series. A row without any goes with the one above, as under a merged cell."""
    labels, every = measure.labels, np.arange(len(measure.cells))
    named = np.logical_or.reduce([every == 0, *(key.labels.where(bool) for key in keys)])
    above = np.maximum.accumulate(every * named)
    series = combine([0 * every, *(key.labels.codes[above] for key in keys)])
    rows = np.full((len(labels.names), series.max() + 1), -1)
    rows[labels.codes, series] = every
    for row in np.flatnonzero((rows[labels.codes, series] != every) & labels.where(bool))[:1]:
        what = listing(key.text(above[row]) for key in keys)
        raise InputError(f"More than one row has {labels[row]!r} for {what}. Keep one, or tell them apart in a column.")
    firsts = above[np.unique(series, return_index=True)[1]]
    return firsts, {name: rows[code] for code, name in enumerate(labels.names) if name}


def stacked(name: str, columns: Sequence[Column], rows: Ints) -> Column:
    """These rows of the columns, end to end."""
    parts = [column.take(rows) for column in columns]
    typed = np.concatenate([np.broadcast_to(part.typed, len(rows)) for part in parts])
    return Column(
        name, joined([part.cells for part in parts]), True if typed.all() else typed if typed.any() else False
    )
