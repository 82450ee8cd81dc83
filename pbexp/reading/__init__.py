"""Read an analyst's sales file as it was exported.

Data flows one way: `formats` loads a `Table`, `tables` makes one of several, `columns` says which column is which,
`cells` reads their text, and `rows` turns each group's rows into `Sales`.
"""

from pbexp.reading.formats.source import Source
from pbexp.reading.limits import ItemLimits, Limits, read_limits
from pbexp.reading.options import ReadOptions
from pbexp.reading.price_lists import read_current
from pbexp.reading.read import read_groups, read_history, read_plan, read_sales

__all__ = [
    "ItemLimits",
    "Limits",
    "ReadOptions",
    "Source",
    "read_current",
    "read_groups",
    "read_history",
    "read_limits",
    "read_plan",
    "read_sales",
]
