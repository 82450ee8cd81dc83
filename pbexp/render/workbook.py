"""Predictions, trials and reviews as workbooks."""

from pbexp.advice.prediction import DatedTotal, Prediction
from pbexp.advice.review.comparison import MEASURES
from pbexp.advice.review.result import ChangeReview
from pbexp.analysis.feasible import list_name
from pbexp.findings import warnings_in
from pbexp.render.price_list import exact_decimals
from pbexp.render.sheets import CHANGE, Row, price_format, spelled, workbook_of
from pbexp.render.trial import Trials, plan_rows, sentences

_PRICES = ("price", "current price")
_CHANGES = ("change", "change from", "change to", "units change")
_EFFECTS = ("price change", *(f"{measure} {part}" for measure in MEASURES for part in ("change", "lower", "upper")))


def prediction_workbook(prediction: Prediction) -> bytes:
    """The sheets Table, Total and Warnings."""
    table = prediction.table
    sheets = {"Table": [spelled(dict(zip(table, row, strict=True))) for row in zip(*table.values(), strict=True)]}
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
    rows = [spelled(dict(zip(table, row, strict=True))) for row in zip(*table.values(), strict=True)]
    verdicts = [{"arm": arm.arm, "verdict": f"{review.sentence(arm)} {review.remarks(arm)}"} for arm in review.arms]
    sheets: dict[str, list[Row]] = {"Review": rows, "Verdict": verdicts or [{"verdict": review.verdict}]}
    return _workbook(sheets | {"Warnings": [{"warning": each} for each in review.warnings]}, 2)


def _workbook(sheets: dict[str, list[Row]], decimals: int) -> bytes:
    formats = dict.fromkeys(_PRICES, price_format(decimals)) | dict.fromkeys((*_CHANGES, *_EFFECTS), CHANGE)
    return workbook_of(sheets, formats)
