"""A prediction, for people and for programs."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import asdict
from typing import Any

from pbexp.advice.prediction import Prediction, Total
from pbexp.findings import warnings_in
from pbexp.render.price_list import exact_decimals, percent, span
from pbexp.render.records import finding_records, plain
from pbexp.render.text import amount, columns, csv_text, number

LABELS = ("period", "store", "item")
MEASURES = ("units", "revenue", "profit")


def prediction_text(prediction: Prediction) -> str:
    """Any totals come first."""
    table, money = prediction.table, f",.{exact_decimals(prediction.table['price'])}f"

    def shown(name: str, spec: str = "") -> list[str]:
        return [number(value, spec) if spec else amount(value) for value in table[name]]

    cells: dict[str, Sequence[str]] = {name: list(map(str, table[name])) for name in LABELS if name in table}
    intervals = [f"{low} to {high}" for low, high in zip(shown("units_lower"), shown("units_upper"), strict=True)]
    if prediction.total is None:
        return _columns(cells | {"price": shown("price", money), "units": shown("units"), "90% interval": intervals})
    cells |= {"current": shown("current_price", money), "price": shown("price", money), "units": shown("units")}
    cells |= {"90% interval": intervals, "change in units": shown("units_change", "+z.1%")}
    return f"{_totals(prediction.total)}\n{_columns(cells)}"


def _totals(totals: Mapping[str, Total]) -> str:
    rows = [
        [measure, amount(it.current), amount(it.planned), percent(it.change), span(it.lower, it.upper, "+z.1%")]
        for measure, it in totals.items()
    ]
    return columns([["in all, a period", "current", "planned", "change", "90% interval"], *rows])


def _columns(cells: Mapping[str, Sequence[str]]) -> str:
    return columns([list(cells), *zip(*cells.values(), strict=True)])


def total_sentence(totals: Mapping[str, Total]) -> str:
    changes = (f"{name} {percent(it.change)} ({span(it.lower, it.upper, '+z.1%')})" for name, it in totals.items())
    return f"In all, with 90% intervals: {', '.join(changes)}."


def prediction_csv(prediction: Prediction) -> str:
    return csv_text([list(prediction.table), *zip(*prediction.table.values(), strict=True)])


def prediction_json(prediction: Prediction) -> str:
    record: dict[str, Any] = {}
    if (total := prediction.total) is not None:
        record["total"] = {measure: asdict(total[measure]) if measure in total else None for measure in MEASURES}
    record["rows"] = [
        dict(zip(prediction.table, row, strict=True)) for row in zip(*prediction.table.values(), strict=True)
    ]
    record |= {"warnings": warnings_in(prediction.findings), "findings": finding_records(prediction.findings)}
    return json.dumps(plain(record), indent=2, allow_nan=False) + "\n"


PREDICTION_FORMATS = {"table": prediction_text, "csv": prediction_csv, "json": prediction_json}
