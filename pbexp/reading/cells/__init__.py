"""From the text of cells to numbers, dates and periods."""

from pbexp.reading.cells.dates import clock_of, parse_dates, without_clock
from pbexp.reading.cells.decimals import settle_numbers
from pbexp.reading.cells.numbers import Readings, is_measure, read_cells, without_percent
from pbexp.reading.cells.once import readings_of
from pbexp.reading.cells.periods import Periods, order_periods
from pbexp.reading.cells.spellings import as_key, folded, with_commonest_spellings

__all__ = [
    "Periods",
    "Readings",
    "as_key",
    "clock_of",
    "folded",
    "is_measure",
    "order_periods",
    "parse_dates",
    "read_cells",
    "readings_of",
    "settle_numbers",
    "with_commonest_spellings",
    "without_clock",
    "without_percent",
]
