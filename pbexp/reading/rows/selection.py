"""The rows that count as sales: those that meet the user's conditions, and are no failed orders."""

import re
from dataclasses import dataclass
from difflib import get_close_matches

import numpy as np

from pbexp.common.arrays import Bools, Ints
from pbexp.common.dialect import option
from pbexp.common.errors import InputError, suggestion
from pbexp.reading.cells import as_key, folded, readings_of
from pbexp.reading.columns import Layout
from pbexp.reading.labels import Labels, tidy
from pbexp.reading.names import is_usual, words
from pbexp.reading.notes import note
from pbexp.reading.options import ReadOptions
from pbexp.reading.rows.extras import FLAGS
from pbexp.reading.table import Column, Table
from pbexp.sales.where import RowCondition

_NO_SALE = re.compile(
    r"(?<!partially )(?<!partly )(?<!not )\b(fail(ed|ure)?|cancell?(ed)?|void(ed)?|declined|rejected|denied|abandoned"
    r"|refunded|returned|charge ?back|fraud(ulent)?|error|draft|trash|storniert|fehlgeschlagen|annulee?|echouee?"
    r"|cancelad[oa]|annullato)\b"
)


@dataclass(frozen=True)
class RowSelection:
    """The `rows` that count, the `columns` that chose them, and any items that were `omitted` by name."""

    rows: Ints
    columns: tuple[Column, ...] = ()
    omitted: tuple[str, ...] = ()


def select_rows(table: Table, layout: Layout, rows: Ints, options: ReadOptions) -> RowSelection:
    """A column of statuses is judged by its usual words, unless the user gave a condition on it."""
    conditions = [(table.column(each.column, "where"), each) for each in options.conditions]
    kept, omitted = rows, list[str]()
    for column, condition in conditions:
        labels = column.labels.take(rows)
        meets = _meeting(labels, condition)
        kept = np.intersect1d(kept, rows[meets], assume_unique=True)
        if column is layout.item:
            omitted += labels.take(np.flatnonzero(~meets)).names
    if not kept.size:
        raise InputError(f"No row is left by {option('where', options.names('where'))}. Correct or loosen that.")
    if conditions:
        note("rows_selected", {"where": options.names("where")}, count=len(kept), total=len(rows))

    columns = [column for column, _ in conditions]
    for column in table.columns:
        if column not in (*columns, *layout.keys) and any(is_usual(role, column.name) for role in ("status", "failed")):
            sold = _without_failed(column, layout, kept)
            if len(sold) < len(kept):
                kept, columns = sold, [*columns, column]
    return RowSelection(kept, tuple(columns), tuple(omitted))


def _meeting(labels: Labels, condition: RowCondition) -> Bools:
    """Values match as the keys of a join do. One that is nowhere may be a slip, or only absent from this export."""
    known = {as_key(name): name for name in labels.names}
    whole = [text for joint in (",", ", ") if as_key(text := joint.join(condition.values)) in known]
    wanted = {as_key(tidy(value)): value for value in whole or condition.values}
    absent = [key for key in wanted if key not in known]
    others = [key for key in known if key not in wanted]
    for key in absent:
        is_slip = not key.isdigit() and get_close_matches(key, others, n=1, cutoff=0.8)
        if is_slip or (len(absent) == len(wanted) and not condition.excludes):
            raise InputError(
                f"{option('where', str(condition))}: no row has {wanted[key]!r} in {condition.column!r}. "
                f"{suggestion(wanted[key], labels.names)}"
            )
    if absent:
        note("values_absent", column=condition.column, values=[wanted[key] for key in absent])
    return labels.where(lambda name: (as_key(name) in wanted) != condition.excludes)


def _without_failed(column: Column, layout: Layout, rows: Ints) -> Ints:
    """Rows of negative units stay, if that is what a status mostly has: each of them cancels an earlier sale."""
    labels, is_flag = column.labels.take(rows), is_usual("failed", column.name)
    signs = np.sign(np.nan_to_num(readings_of(layout.units[0]).values(".")[rows]))
    reverses = np.bincount(labels.codes, signs) < -np.bincount(labels.codes) / 2
    failed = [
        name
        for name, is_reversal in zip(labels.names, reverses, strict=True)
        if not is_reversal and (FLAGS.get(folded(name)) if is_flag else _NO_SALE.search(words(name)))
    ]
    kept = rows[~labels.where(failed.__contains__)]
    if not failed or not kept.size:
        return rows
    remedy = {"ignore": column.name}
    note("failed_rows", remedy, count=len(rows) - len(kept), total=len(rows), column=column.name, values=failed)
    return kept
