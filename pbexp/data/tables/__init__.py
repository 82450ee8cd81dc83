"""Read an analyst's sales file as it was exported.

Data flows one way: `source` loads a `Table` of cells, `layout` says which column is which, `sales` reads the
cells, and `assemble` turns each group's rows into a `History`.
"""

from pbexp.data.tables.limits import ItemLimits, Limits, read_limits
from pbexp.data.tables.options import ReadOptions
from pbexp.data.tables.read import read_groups, read_history
from pbexp.data.tables.source import Source

__all__ = ["ItemLimits", "Limits", "ReadOptions", "Source", "read_groups", "read_history", "read_limits"]
