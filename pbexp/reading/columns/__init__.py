"""Which column is which."""

from pbexp.reading.columns.doubts import about_columns, about_summed_totals
from pbexp.reading.columns.extras import Extra, find_extras
from pbexp.reading.columns.find import find_layout
from pbexp.reading.columns.keys import pick_items
from pbexp.reading.columns.layout import Layout
from pbexp.reading.columns.plan import PlanLayout, find_plan_layout
from pbexp.reading.columns.unnamed import about_missing_keys

__all__ = [
    "Extra",
    "Layout",
    "PlanLayout",
    "about_columns",
    "about_missing_keys",
    "about_summed_totals",
    "find_extras",
    "find_layout",
    "find_plan_layout",
    "pick_items",
]
