"""Which column is which."""

from pbexp.reading.columns.amounts import lacks_units
from pbexp.reading.columns.doubts import about_summed_totals, note_doubts
from pbexp.reading.columns.extras import FEW_LEVELS, Extra, find_extras, named_extra, spare_extras, usual_extras
from pbexp.reading.columns.find import find_layout
from pbexp.reading.columns.keys import alias_columns, pick_items
from pbexp.reading.columns.layout import Layout
from pbexp.reading.columns.plan import PlanLayout, find_plan_layout
from pbexp.reading.columns.totals import check_against_totals
from pbexp.reading.columns.unnamed import check_missing_keys

__all__ = [
    "FEW_LEVELS",
    "Extra",
    "Layout",
    "PlanLayout",
    "about_summed_totals",
    "alias_columns",
    "check_against_totals",
    "check_missing_keys",
    "find_extras",
    "find_layout",
    "find_plan_layout",
    "lacks_units",
    "named_extra",
    "note_doubts",
    "pick_items",
    "spare_extras",
    "usual_extras",
]
