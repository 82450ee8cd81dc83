"""What the cells in one row of the table of limits mean: a price, a change from the current price, or a share."""

from collections.abc import Mapping
from dataclasses import dataclass
from math import isnan

from pbexp.advice.rules.values import ItemLimits
from pbexp.common.errors import InputError

_NEEDED = {
    "min": "a positive price, or a change with its sign such as -5%",
    "max": "a positive price, or a change with its sign such as +8%",
    "current": "a positive price",
    "cost": "a number of 0 or more",
}


@dataclass(frozen=True)
class Cell:
    """`number` is NaN if the cell holds none, and 5 for '5%'."""

    text: str
    number: float
    place: str

    @property
    def percent(self) -> bool:
        return self.text.endswith("%")

    @property
    def share(self) -> float:
        return self.number / 100 if self.percent else self.number


def row_limits(item: str, row: int, cells: Mapping[str, Cell]) -> ItemLimits:
    """Spreadsheets store -5% as -0.05, so a negative limit is a change, and so is a `max` below 1 beside one."""
    stored_shares = "min" in cells and not cells["min"].percent and cells["min"].number < 0
    fields = {}
    for role, cell in cells.items():
        is_change = role in ("min", "max") and (cell.percent or cell.number < (1 if stored_shares else 0))
        name = f"{role}_share" if is_change else role
        if isnan(cell.number) or not _makes_sense(name, cell):
            raise InputError(
                f"Item {item!r} has {role} {cell.text!r} in {cell.place}, where it needs "
                f"{_NEEDED.get(role, 'a percentage such as 20%')}. Correct it or blank it."
            )
        fields[name] = cell.share
    for low, high in (("min", "max"), ("min_share", "max_share")):
        if low in fields and high in fields and fields[low] > fields[high]:
            raise InputError(
                f"Item {item!r} has min {cells['min'].text} above max {cells['max'].text} in row {row}. "
                "Correct or swap them."
            )
    return ItemLimits(**fields)


def _makes_sense(name: str, cell: Cell) -> bool:
    signed = cell.text.startswith("+") or cell.number <= 0
    match name:
        case "min" | "max":
            return cell.number > 0 and not signed
        case "current":
            return not (signed or cell.percent)
        case "cost":
            return cell.number >= 0 and not cell.percent
        case "min_share":  # '95%' may be meant as -5%
            return cell.share > -1 and signed
        case "max_share":  # and '108%' as +8%
            return cell.share > -1 and (signed or cell.share < 1)
    return cell.number >= 0 and (cell.percent or cell.number < 1)
