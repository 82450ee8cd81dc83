"""Answers and tables as Excel workbooks, in which numbers are numbers and names stay text."""

import io
import math
from collections.abc import Mapping, Sequence
from typing import Any, TypeAlias

import xlsxwriter

from pbexp.advice.prediction import DatedTotal, Prediction
from pbexp.advice.review.comparison import MEASURES
from pbexp.advice.review.result import ChangeReview
from pbexp.advice.uplift import Gain
from pbexp.analysis.feasible import list_name
from pbexp.analysis.outcome import Analysis, Groups
from pbexp.common.errors import InputError
from pbexp.findings import warnings_in
from pbexp.render.answers import item_records
from pbexp.render.foremost import by_importance
from pbexp.render.overview import recommendations
from pbexp.render.price_list import PriceRow, exact_decimals, price_decimals, price_rows, safe_gain
from pbexp.render.text import decimals_for, printable
from pbexp.render.trial import Trials, plan_rows, sentences

Row: TypeAlias = dict[str, Any]

MOST_ROWS, WIDEST = 1_048_575, 90
CHANGE = "+0.0%;-0.0%;0.0%"
_PRICES = (
    *("last charged", "current price", "new price", "best guess", "lower bound", "upper bound"),
    *("cost", "usual price", "lower", "upper", "price"),
)
_CHANGES = ("change", "change from", "change to", "units change", "gain", "gain from", "gain to")
_EFFECTS = ("price change", *(f"{measure} {part}" for measure in MEASURES for part in ("change", "lower", "upper")))


def answers_workbook(groups: Groups, by: str | None) -> bytes:
    """The sheets Prices, Verdict and Warnings, each a plain table that can be filtered or imported."""
    sheets: dict[str, list[Row]] = {"Prices": [], "Verdict": [], "Warnings": []}
    for name, analysis in groups.items():
        group = {"group": name} if by else {}
        sheets["Verdict"].append(group | _verdict(analysis))
        if isinstance(analysis, Analysis):
            sheets["Prices"] += [group | row for row in _prices(analysis)]
            sheets["Warnings"] += [group | {"warning": warning} for warning in analysis.answer.warnings]
    advised = [price_decimals(advice) for advice in recommendations(groups).values()]
    return _workbook(sheets, max(advised) if advised else decimals_for(row["price"] for row in sheets["Prices"]))


def prediction_workbook(prediction: Prediction) -> bytes:
    """The sheets Table, Total and Warnings."""
    table = prediction.table
    sheets = {"Table": [_spelled(dict(zip(table, row, strict=True))) for row in zip(*table.values(), strict=True)]}
    sheets["Total"] = [
        {"measure": measure, "current": it.current, "planned": it.planned, "change": it.change}
        | {"change from": it.lower, "change to": it.upper}
        | ({"of which afterwards": it.afterwards} if isinstance(it, DatedTotal) else {})
        for measure, it in prediction.total.items()
    ]
    sheets["Warnings"] = [{"warning": each} for each in warnings_in(prediction.findings)]
    return _workbook(sheets, exact_decimals(table["price"]))


def trial_workbook(trials: Trials, by: str | None) -> bytes:
    """The sheets Plan, Summary and Warnings. The first is as `recommend` takes it back."""
    header, *rows = plan_rows(trials, by)
    sheets: dict[str, list[Row]] = {"Plan": [dict(zip(header, row, strict=True)) for row in rows]}
    sheets |= {"Summary": [], "Warnings": []}
    for key, trial in trials.items():
        group = {"group": list_name(*key) or None}
        sheets["Summary"] += [group | {"summary": sentence} for sentence in sentences(trial)]
        sheets["Warnings"] += [group | {"warning": warning} for warning in trial.warnings]
    return _workbook(sheets, exact_decimals([row[-1] for row in rows]))


def review_workbook(review: ChangeReview) -> bytes:
    """The sheets Review, Verdict and Warnings. The row without an item is an arm's total."""
    table = review.table()
    rows = [_spelled(dict(zip(table, row, strict=True))) for row in zip(*table.values(), strict=True)]
    verdicts = [{"arm": arm.arm, "verdict": f"{review.sentence(arm)} {review.remarks(arm)}"} for arm in review.arms]
    sheets: dict[str, list[Row]] = {"Review": rows, "Verdict": verdicts or [{"verdict": review.verdict}]}
    return _workbook(sheets | {"Warnings": [{"warning": each} for each in review.warnings]}, 2)


def _spelled(record: Mapping[str, Any]) -> Row:
    return {name.replace("_", " "): value for name, value in record.items()}


def _prices(analysis: Analysis) -> list[Row]:
    if (advice := analysis.recommendation) is None:
        return [_spelled(record) for record in item_records(analysis)]
    money = f",.{price_decimals(advice)}f"
    rows = [_price(row, advice.uplift.supported, money) for row in price_rows(advice)]
    for row, category in zip(rows, advice.categories or (), strict=False):
        row["category"] = category
    return [rows[j] for j in by_importance(advice).tolist()]


def _price(row: PriceRow, supported: bool, money: str) -> Row:
    """The new prices are the list to act on, so a row can be copied without the verdict."""
    return {
        "item": row.item,
        "last charged": row.last if row.last_differs else None,
        "current price": row.current,
        "new price": row.new,
        "change": row.change,
        "advice": "raise" if row.change > 0 else "lower" if row.change < 0 else "keep",
        "expected units": row.units,
        "best guess": None if supported else row.best,
        "bounds": row.bounds(money),
        "lower bound": row.lower,
        "upper bound": row.upper,
        "elasticity": row.elasticity,
    }


def _verdict(analysis: Analysis | str) -> Row:
    if isinstance(analysis, str):
        return {"verdict": f"No answer: {analysis}"}
    answer, advice = analysis.answer, analysis.recommendation
    outlook = {f"{answer.objective} a period": answer.value, "periods": answer.periods}
    if advice is None:
        return {
            "verdict": f"Bounds by {answer.method} at level {answer.level:.6g}. The gain was not checked."
        } | outlook
    gain = safe_gain(advice) or Gain(math.nan, math.nan, math.nan)
    row = {"verdict": advice.verdict, "gain": gain.expected, "gain from": gain.lower, "gain to": gain.upper} | outlook
    if not advice.uplift.supported:  # the answer's value is that of the best guess
        row[f"{answer.objective} a period"] = math.nan
    return row | {"remarks": " ".join(advice.remarks.splitlines())}


def _workbook(sheets: Mapping[str, Sequence[Row]], decimals: int) -> bytes:
    if (most := max(map(len, sheets.values()))) > MOST_ROWS:
        raise InputError(f"A sheet holds {MOST_ROWS:,} rows, and the table has {most:,}. Write it to a .csv file.")
    formats = dict.fromkeys(_PRICES, f"#,##0.{'0' * decimals}".rstrip("."))
    formats |= dict.fromkeys((*_CHANGES, *_EFFECTS), CHANGE)
    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"in_memory": True}) as book:
        for title, rows in sheets.items():
            if rows:
                _add_sheet(book, title, rows, formats)
    return file.getvalue()


def _add_sheet(book: Any, title: str, rows: Sequence[Row], formats: Mapping[str, str]) -> None:
    """Without the columns that are None throughout."""
    sheet, names = book.add_worksheet(title), list(dict.fromkeys(name for row in rows for name in row))
    names = [name for name in names if any(row.get(name) is not None for row in rows)]
    for column, name in enumerate(names):
        values = [row.get(name) for row in rows]
        texts = [value for value in values if isinstance(value, str)]
        general = "@" if texts else "0" if all(isinstance(value, int) for value in values) else "#,##0.00"
        align = {"align": "left" if texts else "right", "valign": "top", "indent": int(bool(texts and column))}
        style = book.add_format(align | {"num_format": formats.get(name, general), "text_wrap": bool(texts)})
        sheet.set_column(column, column, min(max(map(len, [name, *texts])), WIDEST) + 6)
        sheet.write_string(0, column, name, book.add_format(align | {"bold": True, "bottom": 1}))
        for place, value in enumerate(values, start=1):
            if isinstance(value, str):
                _write_text(sheet, place, column, printable(value), style)
            elif value is not None and math.isfinite(value):
                sheet.write_number(place, column, value, style)
    sheet.freeze_panes(1, 0)
    sheet.autofilter(0, 0, len(rows), len(names) - 1)


def _write_text(sheet: Any, row: int, column: int, text: str, style: Any) -> None:
    if text.startswith("<r>"):  # whole, XlsxWriter would take it for its own markup
        sheet.write_rich_string(row, column, text[0], text[1], text[2:], style)
    else:
        sheet.write_string(row, column, text, style)
