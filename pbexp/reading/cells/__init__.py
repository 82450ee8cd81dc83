"""From the text of cells to numbers, dates and periods."""

from pbexp.reading.cells.dates import parse_dates, without_clock
from pbexp.reading.cells.decimals import settle_numbers
from pbexp.reading.cells.numbers import Readings, is_measure, read_cells
from pbexp.reading.cells.once import readings_of
from pbexp.reading.cells.periods import Periods, order_periods

__all__ = [
    "Periods",
    "Readings",
    "is_measure",
    "order_periods",
    "parse_dates",
    "read_cells",
    "readings_of",
    "settle_numbers",
    "without_clock",
]
