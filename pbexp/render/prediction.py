"""A prediction, for people and for programs."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import asdict
from typing import Any

from pbexp.advice.prediction import DatedTotal, PlanSpan, Prediction, Total
from pbexp.common.errors import counted
from pbexp.findings import warnings_in
from pbexp.render.price_list import exact_decimals, percent, span
from pbexp.render.records import finding_records, plain
from pbexp.render.text import amount, columns, csv_text, number, signed_amount

LABELS = ("period", "store", "item")
MEASURES = ("units", "revenue", "profit")


def prediction_text(prediction: Prediction) -> str:
    """The totals come first."""
    table, money = prediction.table, f",.{exact_decimals(prediction.table['price'])}f"

    def shown(name: str, spec: str = "") -> list[str]:
        return [number(value, spec) if spec else amount(value) for value in table[name]]

    cells: dict[str, Sequence[str]] = {name: list(map(str, table[name])) for name in LABELS if name in table}
    cells |= {} if prediction.span else {"current": shown("current_price", money)}
    intervals = [f"{low} to {high}" for low, high in zip(shown("units_lower"), shown("units_upper"), strict=True)]
    cells |= {"price": shown("price", money), "units": shown("units"), "90% interval": intervals}
    if prediction.span is None:
        cells["change in units"] = shown("units_change", "+z.1%")
        return f"{_totals(prediction.total, 'in all, a period')}\n{_columns(cells)}"
    cells |= {"profit": shown("profit")} if "profit" in table else {}
    totals = _totals(prediction.total, f"in all, {counted(prediction.span.periods, prediction.span.unit)}")
    return f"{_whether_it_pays(prediction.total, prediction.span)}\n{totals}\n{_columns(cells)}"


def _totals(totals: Mapping[str, Total], title: str) -> str:
    """A dated plan's own periods are shown apart from what follows them."""
    cells = {title: list(totals), "current": [amount(it.current) for it in totals.values()]}
    if dated := [it for it in totals.values() if isinstance(it, DatedTotal)]:
        cells["no change"] = cells.pop("current")
        cells["planned"] = [amount(it.planned - it.afterwards) for it in dated]
        cells["afterwards"] = [signed_amount(it.afterwards, it.current) for it in dated]
    else:
        cells["planned"] = [amount(it.planned) for it in totals.values()]
    cells["change"] = [percent(it.change) for it in totals.values()]
    return _columns(cells | {"90% interval": [span(it.lower, it.upper, "+z.1%") for it in totals.values()]})


def _whether_it_pays(totals: Mapping[str, Total], plan: PlanSpan) -> str:
    measure, it = list(totals.items())[-1]
    gain, lower, upper = (
        signed_amount(abs(it.current) * share, it.current) for share in (it.change, it.lower, it.upper)
    )
    if it.lower == it.upper == 0:
        return "The plan changes nothing.\n"
    if measure != "profit":
        verdict = "Without costs, nothing says whether the plan pays."
    else:
        verdict = f"The plan {'pays' if it.lower > 0 else 'does not pay' if it.upper < 0 else 'may or may not pay'}."
    dip = f" That counts any dip in the {counted(plan.later, plan.unit)} after it, at today's prices again."
    expect = f"Expect {gain} {measure} against no change (90% interval {lower} to {upper})."
    return f"{verdict} {expect}{dip if plan.later else ''}\n"


def _columns(cells: Mapping[str, Sequence[str]]) -> str:
    return columns([list(cells), *zip(*cells.values(), strict=True)])


def total_sentence(totals: Mapping[str, Total]) -> str:
    changes = (f"{name} {percent(it.change)} ({span(it.lower, it.upper, '+z.1%')})" for name, it in totals.items())
    return f"In all, with 90% intervals: {', '.join(changes)}."


def prediction_csv(prediction: Prediction) -> str:
    return csv_text([list(prediction.table), *zip(*prediction.table.values(), strict=True)])


def prediction_json(prediction: Prediction) -> str:
    total = prediction.total
    record: dict[str, Any] = {"total": {name: asdict(total[name]) if name in total else None for name in MEASURES}}
    record |= {"span": asdict(prediction.span)} if prediction.span else {}
    record["rows"] = [
        dict(zip(prediction.table, row, strict=True)) for row in zip(*prediction.table.values(), strict=True)
    ]
    record |= {"warnings": warnings_in(prediction.findings), "findings": finding_records(prediction.findings)}
    return json.dumps(plain(record), indent=2, allow_nan=False) + "\n"


PREDICTION_FORMATS = {"table": prediction_text, "csv": prediction_csv, "json": prediction_json}
