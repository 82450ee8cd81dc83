"""The options that say which prices may go on the shelf."""

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated

from typer import Option

Tax = Annotated[str | None, Option(metavar="SHARE", help="The tax that prices include and costs do not, such as 20%.")]


@dataclass(frozen=True)
class RuleOptions:
    """Rules."""

    max_change: Annotated[
        str | None, Option(metavar="SHARE", help="The most that a price may move, such as 10%. [default: 15%, as seen]")
    ] = None
    min_margin: Annotated[
        str | None, Option(metavar="SHARE", help="The least profit as a share of the price without tax, such as 20%.")
    ] = None
    endings: Annotated[str | None, Option(metavar="LIST", help="What prices must end in, such as .49,.99.")] = None
    step: Annotated[str | None, Option(metavar="AMOUNT", help="Prices are multiples of this, such as 0.05.")] = None
    rule: Annotated[
        list[str] | None, Option(metavar="RULE", help="Between two items, such as 'Large >= 1.2 * Small'. Repeatable.")
    ] = None
    rules: Annotated[Path | None, Option(metavar="FILE", help="A text file with one such rule a line.")] = None
    hold: Annotated[list[str] | None, Option(metavar="ITEM", help="Keep this item's price. Repeatable.")] = None
    max_changes: Annotated[int | None, Option(metavar="N", help="Change at most this many prices.")] = None
    top: Annotated[
        int | None, Option(metavar="N", help="Price only the N best sellers; the others count, and keep their prices.")
    ] = None
    keep: Annotated[
        list[str] | None,
        Option(
            metavar="TOTAL",
            help="Expect no less revenue, or no fewer units, than today; or give a tolerance, such as 'units>=-3%' "
            "or 'index<=+1%' for the price level. Repeatable.",
        ),
    ] = None
    free_zones: Annotated[
        bool, Option("--free-zones", help="Let an item become dearer in a zone where it is cheaper today.")
    ] = False
    tax: Tax = None
