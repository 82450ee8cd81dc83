"""Numbers that are read once for each column, however many stages ask."""

from weakref import WeakKeyDictionary

from pbexp.reading.cells.numbers import Readings, read_cells
from pbexp.reading.table import Column

_READ: WeakKeyDictionary[Column, Readings] = WeakKeyDictionary()


def readings_of(column: Column) -> Readings:
    """The column's cells as numbers."""
    if column not in _READ:
        _READ[column] = read_cells(column)
    return _READ[column]
