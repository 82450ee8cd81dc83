"""From a sales file to a History, or to one for each group."""

from collections.abc import Sequence

import numpy as np

from pbexp.common.errors import InputError
from pbexp.common.progress import Progress
from pbexp.demand.history import History
from pbexp.reading.columns.layout import find_layout
from pbexp.reading.formats.source import Source, load_table
from pbexp.reading.limits import Limits
from pbexp.reading.names import sales_role
from pbexp.reading.options import ReadOptions
from pbexp.reading.rows.assemble import assemble
from pbexp.reading.rows.ledger import Ledger, read_ledger


def read_history(
    source: Source,
    *,
    price: str | None = None,
    units: str | None = None,
    revenue: str | None = None,
    cost: str | None = None,
    item: str | None = None,
    period: str | None = None,
    items: Sequence[str] | None = None,
    duplicates: str = "error",
    daily: bool = False,
    sheet: str | None = None,
    encoding: str | None = None,
    separator: str | None = None,
    decimal: str | None = None,
    date_order: str | None = None,
) -> History:
    """Read past prices and sales from a table, wide or long, as it was exported.

    Args:
        source: A CSV, TSV, Excel or Parquet file, "-" for standard input, or a DataFrame.
        price, units: In a long table, a column. In a wide one, a pattern whose * is the item's name, such as
            "PRICE*". Found by their usual names when left out.
        revenue: Likewise, but read only when given: the money taken, for a table that lacks the price or the units.
        cost: Likewise read only when given. Each item's latest cost then makes the objective profit.
        item, period: Columns of a long table; a wide one may have a period too. "store,week" pools stores.
        items: Keep only these items.
        duplicates: For a period that has an item twice: "error", "drop" the period, or "sum" the units at
            their volume-weighted price.
        daily: Ignore times of day, and add up each day's rows in that way.
        sheet, encoding, separator: Where the file does not make them clear.
        decimal: "." or ",", for numbers such as 1.234 that the file does not settle.
        date_order: "dmy", "mdy" or "ymd", for dates such as 01/02/2024 that the column does not settle.

    Returns:
        The periods that have every item, in order of time. Its `warnings` say what was left out.

    Raises:
        InputError: Naming the cause and the remedy, with each argument spelled as its command-line flag.
            In place of --by, pass each part of a DataFrame's `groupby`.
    """
    options = ReadOptions(
        price=price,
        units=units,
        revenue=revenue,
        cost=cost,
        item=item,
        period=period,
        items=items,
        duplicates=duplicates,
        daily=daily,
        sheet=sheet,
        encoding=encoding,
        separator=separator,
        decimal=decimal,
        date_order=date_order,
    )
    ledger = _read(source, options)
    return assemble(ledger, np.arange(len(ledger.rows)), options, Limits())


def read_groups(source: Source, options: ReadOptions, limits: Limits) -> dict[str, History | InputError]:
    """One history for each value of `options.by`, in natural order; without it, one under the name ''.

    A group with a fault of its own has the error in place of its history. Faults of the whole file raise.
    An item that has a cost in `limits` needs none in the sales.
    """
    ledger = _read(source, options)
    if ledger.layout.by is None:
        return {"": assemble(ledger, np.arange(len(ledger.rows)), options, limits)}
    groups = ledger.layout.by.labels.take(ledger.rows).sorted()
    members = np.split(np.argsort(groups.codes, kind="stable"), np.bincount(groups.codes).cumsum()[:-1])
    histories: dict[str, History | InputError] = {}
    with Progress("Reading groups", len(members), "group") as bar:
        for name, positions in zip(groups.names, members, strict=True):
            try:
                histories[name] = assemble(ledger, positions, options, limits.for_group(name))
            except InputError as error:
                histories[name] = InputError(str(error))  # without the traceback, which holds the table
            bar.update()
    return histories


def _read(source: Source, options: ReadOptions) -> Ledger:
    table = load_table(source, options, lambda name: sales_role(name, options))
    return read_ledger(table, find_layout(table, options), options)
