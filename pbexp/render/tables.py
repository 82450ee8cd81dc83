"""A plain table of named columns, such as a prediction, for people and for programs."""

import json
from collections.abc import Callable, Mapping, Sequence
from typing import Any, TypeAlias

from pbexp.render.text import amount, columns, csv_text, decimals_for, number

Table: TypeAlias = Mapping[str, Sequence[Any]]


def _as_text(table: Table, warnings: Sequence[str]) -> str:
    money = f",.{decimals_for(table['price'])}f"

    def shown(name: str, value: Any) -> str:
        if not isinstance(value, float):
            return str(value)
        return number(value, money) if name == "price" else amount(value)

    cells = [[name.replace("_", " "), *(shown(name, value) for value in values)] for name, values in table.items()]
    return columns(list(zip(*cells, strict=True)))


def _as_csv(table: Table, warnings: Sequence[str]) -> str:
    return csv_text([list(table), *zip(*table.values(), strict=True)])


def _as_json(table: Table, warnings: Sequence[str]) -> str:
    rows = [dict(zip(table, row, strict=True)) for row in zip(*table.values(), strict=True)]
    return json.dumps({"rows": rows, "warnings": list(warnings)}, indent=2, allow_nan=False) + "\n"


TABLE_FORMATS: dict[str, Callable[[Table, Sequence[str]], str]] = {"table": _as_text, "csv": _as_csv, "json": _as_json}
