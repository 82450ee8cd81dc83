"""The options that all commands on a sales file share."""

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any, Literal

from typer import Argument, Option

from pbexp.common.checks import MAX_SEED


def _text(help: str, metavar: str = "COLUMN") -> Any:
    return Option(metavar=metavar, help=help)


@dataclass(frozen=True)
class FileOptions:
    """The sales file, the feasible prices and the output."""

    file: Annotated[str, Argument(metavar="FILE", help="Sales as CSV, TSV, Excel or Parquet; - for standard input.")]
    price: Annotated[
        str | None, _text("The price column or, in a wide file, a pattern such as 'PRICE*'. Found by name if left out.")
    ] = None
    units: Annotated[str | None, _text("The units sold, likewise.")] = None
    count: Annotated[bool, Option("--count", help="Each row is one unit sold.")] = False
    revenue: Annotated[str | None, _text("The money taken, if the file lacks the price or the units.")] = None
    cost: Annotated[
        str | None, _text("The unit cost, likewise, or a share of the current price, such as 35%. For profit.")
    ] = None
    discount: Annotated[
        str | None, _text("What was taken off the price: a share, or an amount. Found by name if left out.")
    ] = None
    exposure: Annotated[
        str | None, _text("Units are in proportion to this: visitors, opening hours, shops that list the item.")
    ] = None
    where: Annotated[
        list[str] | None, _text("Use only such rows: 'channel=web' or 'status!=failed,void'. Repeatable.", "CONDITION")
    ] = None
    ignore: Annotated[list[str] | None, _text("Read the file as if it lacked this column. Repeatable.")] = None
    item: Annotated[str | None, _text("The item column of a long file; 'name,size' makes one of several.")] = None
    period: Annotated[str | None, _text("The period column; 'store,week' pools stores.")] = None
    store: Annotated[str | None, _text("The stores, which share one model and one price list.")] = None
    zone: Annotated[str | None, _text("One model for all stores, and one price list for each value.")] = None
    category: Annotated[str | None, _text("Each item's category. Found by name if left out.")] = None
    control: Annotated[
        list[str] | None, _text("Something else that moves sales: a number, a flag or a category. Repeatable.")
    ] = None
    no_controls: Annotated[
        bool, Option("--no-controls", help="Do not allow for the calendar, promotions and the like unasked.")
    ] = False
    stock: Annotated[str | None, _text("The stock left; a period that sold out is only a floor of demand.")] = None
    instrument: Annotated[
        list[str] | None, _text("Something that moves the price but not demand, such as a cost. Repeatable.")
    ] = None
    join: Annotated[
        list[str] | None, _text("Add this table's columns, matched on those that both have. Repeatable.", "FILE")
    ] = None
    by: Annotated[str | None, _text("One separate analysis for each value of this column.")] = None
    items: Annotated[
        list[str] | None, _text("Only these items; separate with commas, quote a name that has one.", "A,B")
    ] = None
    duplicates: Annotated[
        Literal["error", "drop", "sum"],
        Option(help="A period with an item twice: refuse, drop the period, or add units at their weighted price."),
    ] = "error"
    every: Annotated[Literal["day", "week", "month"] | None, Option(help="Add up the rows of each such period.")] = None
    daily: Annotated[bool, Option("--daily", help="The same as --every day.")] = False
    missing: Annotated[
        Literal["zero", "gap"] | None,
        Option(help="An item without a row sold nothing, or was not on sale. [default: as the file suggests]"),
    ] = None
    p_min: Annotated[float | None, _text("All items' lowest feasible price. [default: as observed]", "PRICE")] = None
    p_max: Annotated[float | None, _text("All items' highest feasible price. [default: as observed]", "PRICE")] = None
    limits: Annotated[
        Path | None, _text("A table item,min,max[,cost], or pbexp's own price list. Overrides those two.", "FILE")
    ] = None
    truth: Annotated[
        Path | None, _text("From `generate`: adds relative_revenue, and sets the default feasible range.", "FILE")
    ] = None
    sheet: Annotated[str | None, _text("The sheet of a workbook.", "NAME")] = None
    encoding: Annotated[str | None, _text("The text encoding, such as cp1252, if it is ambiguous.", "NAME")] = None
    separator: Annotated[str | None, _text("The character between cells, if it is ambiguous.", "CHAR")] = None
    decimal: Annotated[str | None, _text("The decimal mark, . or , if it is ambiguous.", "CHAR")] = None
    date_order: Annotated[
        Literal["dmy", "mdy", "ymd"] | None, Option(help="How dates are written, if that is ambiguous.")
    ] = None
    seed: Annotated[int, Option(metavar="N", min=0, max=MAX_SEED, help="For resamples, folds and draws.")] = 0
    jobs: Annotated[
        int | None, Option(metavar="N", min=1, help="Processes for groups or blocks. [default: all cores]")
    ] = None
    scheduler: Annotated[
        str | None, _text("Run the groups of --by, or a catalogue's blocks, on this Dask cluster instead.", "ADDRESS")
    ] = None
    format: Annotated[
        Literal["table", "csv", "json"] | None, Option(help="[default: as the suffix of -o, or else table]")
    ] = None
    output: Annotated[
        Path | None,
        Option("-o", "--output", metavar="FILE", readable=False, help="Write the result here; .xlsx makes a workbook."),
    ] = None
    verbose: Annotated[bool, Option("--verbose", help="Show every warning and note.")] = False

    @property
    def inputs(self) -> list[Path | str | None]:
        """The files that these options read. A joined table may be written as FILE#SHEET."""
        joined = self.join or []
        return [self.file, self.limits, self.truth, *joined, *(each.rpartition("#")[0] for each in joined)]


Exclude = Annotated[
    list[str] | None, _text("Leave out a period, or a range: 2020-03-16..2020-06-07. Repeatable.", "PERIODS")
]


@dataclass(frozen=True)
class ModelOptions:
    """The demand model."""

    model: Annotated[
        str | None, _text("One form of demand, share, power or linear, instead of their weighted mix.", "NAME")
    ] = None
    lasting: Annotated[
        str | None,
        _text("The share of history's response that a lasting change has, such as 100%, if you know it.", "SHARE"),
    ] = None
    exclude: Exclude = None
    holidays: Annotated[
        str | None, _text("Allow for the public holidays of a country or region, such as GB or DE-BY.", "CODE")
    ] = None
    current: Annotated[
        Path | None, _text("Today's prices: 'Tea=2.40,Pie=3', a table item,price, or a list that pbexp wrote.", "FILE")
    ] = None


@dataclass(frozen=True)
class ChangeOptions:
    """A change of prices that the sales hold."""

    since: Annotated[str | None, _text("The first period with the new prices: its number or date.", "PERIOD")] = None
    until: Annotated[str | None, _text("The last period to judge them by. [default: the last]", "PERIOD")] = None
    arm: Annotated[str | None, _text("What each store got, if only some changed their prices.")] = None
    against: Annotated[
        str | None, _text("The arm to compare with. [default: one named like control or same]", "VALUE")
    ] = None
