"""Items whose pack changed under the same name, as a column of sizes shows. Prices alone never show that."""

import re
from dataclasses import replace

import numpy as np

from pbexp.common.arrays import Floats
from pbexp.findings import Finding
from pbexp.panel.cubes import carried_forward, laid_out, median
from pbexp.panel.screening.sheet import Sheet
from pbexp.panel.tolerances import TOLERATED
from pbexp.sales.sales import Control

SIZE_COLUMN = re.compile(r"size|\bpack|weight|gram|content|inhalt|gr(ö|oe?)(ß|ss)e|taille", re.IGNORECASE)
SIZE = re.compile(r"\s*(\d+(?:\.\d+)?)\s*([a-z]*)\s*", re.IGNORECASE)
MULTIPLES = {"kg": ("g", 1000), "l": ("ml", 1000), "cl": ("ml", 10), "lb": ("oz", 16)}
MOST_SIZES = 3  # of one item; a column that changes more often is no size of a pack


def in_todays_packs(sheet: Sheet) -> Sheet:
    """Earlier prices and costs become those of today's size: 2.00 for 500 g was 1.60 for today's 400 g."""
    for name, control in sheet.sales.unused.items():
        if SIZE_COLUMN.search(name):
            amounts, measures = (median(laid_out(sheet.sales, each), 1)[:, None] for each in _sizes(control))
            amounts = carried_forward(amounts, amounts > 0)[:, 0]
            for item in np.flatnonzero(np.fmax.reduce(measures)[0] == np.fmin.reduce(measures)[0]).tolist():
                sheet = _converted(sheet, item, amounts[:, item], name)
    return sheet


def _converted(sheet: Sheet, item: int, sizes: Floats, column: str) -> Sheet:
    changes = np.flatnonzero(np.abs(np.diff(sizes)) > TOLERATED.same * sizes[1:]) + 1
    never_returns = len(np.unique(sizes)) == len(changes) + 1
    if item in sheet.packs or not (0 < len(changes) < MOST_SIZES and never_returns and sizes.min() > 0):
        return sheet
    change, factors = int(changes[-1]), sizes[-1] / sizes
    units = sheet.units.copy()
    units[:change, :, item] *= (factors[change - 1] / factors[:change])[:, None]  # the model has one earlier level
    figures = {"column": column, "factor": float(factors[change - 1])}
    finding = Finding("pack_changed", (sheet.sales.items[item],), (sheet.sales.calendar.labels[change],), figures)
    return replace(sheet, units=units).rebased(item, change, factors).noting(finding)


def _sizes(control: Control) -> tuple[Floats, Floats]:
    """Each entry's amount, and a number for what it is measured in. Both are NaN for a size such as 'large'."""
    if control.levels is None:
        return control.values, np.zeros(len(control.values))
    table, measures = np.full((len(control.levels) + 1, 2), np.nan), dict[str, int]()
    for row, level in zip(table, control.levels, strict=False):
        if written := SIZE.fullmatch(level):
            measure, multiple = MULTIPLES.get(written[2].lower(), (written[2].lower(), 1))
            row[:] = float(written[1]) * multiple, measures.setdefault(measure, len(measures))
    amounts, codes = table[np.nan_to_num(control.values, nan=-1).astype(np.int64)].T
    return amounts, codes
