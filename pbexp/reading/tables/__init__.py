"""From the tables that a shop keeps to one that has a row for each item in each period."""

from pbexp.common.dialect import option
from pbexp.common.errors import InputError
from pbexp.reading.formats.source import Source, load_table, name_of
from pbexp.reading.names import hinted_names, sales_roles
from pbexp.reading.options import ReadOptions
from pbexp.reading.table import Table
from pbexp.reading.tables.join import joined
from pbexp.reading.tables.unpivot import unpivoted


def sales_table(source: Source, options: ReadOptions) -> Table:
    """The sales, with the columns of the tables that are to be joined."""
    roles = sales_roles(options)
    table = load_table(source, options, roles)
    table = unpivoted(table, options.revenue or options.units or "units", options)
    for other in options.join or ():
        try:
            further = load_table(other, ReadOptions(encoding=options.encoding), roles)
            table = joined(table, unpivoted(further, _lacking(table, options), options), name_of(other))
        except InputError as error:
            raise InputError(f"{option('join')}: {error}") from None
    return table


def _lacking(table: Table, options: ReadOptions) -> str:
    """What a further sheet with a column for each period holds: the prices, if there are none yet, or else costs."""
    has_prices = table.has(options.price) if options.price else options.revenue or hinted_names("price", table.names)
    return (options.cost or "cost") if has_prices else (options.price or "price")
