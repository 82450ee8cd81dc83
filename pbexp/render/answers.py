"""Analyses as CSV and JSON, for programs."""

import json
import math
import operator
from dataclasses import asdict
from typing import Any, TypeAlias

from pbexp.advice.advice import Advice
from pbexp.advice.answer import AnswerRecord
from pbexp.advice.uplift import Gain
from pbexp.analysis.outcome import Analysis, Groups
from pbexp.render.price_list import list_gain, price_rows, safe_gain
from pbexp.render.records import finding_records, plain
from pbexp.render.text import csv_text

Record: TypeAlias = dict[str, Any]

# An item's keys, and the fields of its PriceRow.
_FIRST = {"item": "item", "current_price": "current", "safe_price": "new"}
_LAST = {
    "change": "best_change",
    "elasticity_lower": "elasticity_lower",
    "elasticity_upper": "elasticity_upper",
    "last_price": "last",
    "lower_is_limit": "lower_is_limit",
    "upper_is_limit": "upper_is_limit",
}
_TO_ACT_ON = ("floor", "ceiling", "floor_is_limit", "ceiling_is_limit", "no_room", "reason", "current_is")
_LABELS = ("name", "code", "category")  # where the file has them
_MONEY = (
    *("period", "today", "gain", "lower", "upper", "share_of_last_year"),
    *("last_year", "year_gain", "periods", "offer_share", "today_at_file_costs"),
)
_CSV_NAMES = {"lower": "gain_lower", "upper": "gain_upper"}  # plain `lower` and `upper` are an item's bounds
_CSV_LAST = (  # programs count the earlier columns, so new ones go at the end
    *("current_price", "change", "elasticity_lower", "elasticity_upper"),
    *("safe_price", "safe_expected", "safe_lower", "safe_upper"),
    *("last_price", "at_limit", "lower_is_limit", "upper_is_limit"),
    *_TO_ACT_ON,
    *("current_units", "safe_units", *_LABELS),
)


def as_json(groups: Groups, by: str | None) -> str:
    records = [({"group": name} if by else {}) | _record(analysis) for name, analysis in groups.items()]
    return json.dumps(plain({"groups": records} if by else records[0]), indent=2, allow_nan=False) + "\n"


def as_csv(groups: Groups, by: str | None) -> str:
    """One row an item. What holds for the whole analysis is repeated on each."""
    rows, later = [], []
    for name, analysis in groups.items():
        if isinstance(analysis, Analysis):
            whole = plain(_csv_summary(analysis))
            group = {"group": name} if by else {}
            rows += [group | item | whole for item in item_records(analysis)]
            later += _trade_off_cells(analysis)
    found = dict.fromkeys(name for row in rows for name in row)
    names = [name for name in found if name not in _CSV_LAST] + [name for name in _CSV_LAST if name in found]
    names += dict.fromkeys(name for cells in later for name in cells)
    return csv_text([names, *([row.get(name) for name in names] for row in map(operator.or_, rows, later))])


def _trade_off_cells(analysis: Analysis) -> list[Record]:
    """For each item, its price at each level of volume, and what that level comes to."""
    levels = list(enumerate((analysis.recommendation and analysis.recommendation.trade_off) or (), start=1))
    return [
        {
            f"trade_off_{number}_{name}": value
            for number, level in levels
            for name, value in (("price", level.prices[j].item()), ("units", level.units), ("profit", level.profit))
        }
        for j in range(len(analysis.answer.items))
    ]


def item_records(analysis: Analysis) -> list[Record]:
    columns = item_columns(analysis.answer, analysis.recommendation)
    return [dict(zip(columns, row, strict=True)) for row in zip(*plain(list(columns.values())), strict=True)]


def item_columns(answer: AnswerRecord, advice: Advice | None = None) -> dict[str, Any]:
    """`safe_price` is the list to act on, and `price` the best guess, supported or not."""
    columns = {
        "usual_price": answer.usual_prices,
        "lower": answer.lower,
        "upper": answer.upper,
        "price": answer.prices,
        "units": answer.units,
        "elasticity": answer.elasticities,
        "r2": answer.r2,
    } | ({} if answer.costs is None else {"cost": answer.costs})
    if advice is None:
        return {"item": answer.items} | columns
    rows = price_rows(advice)
    first = {name: [getattr(row, field) for row in rows] for name, field in _FIRST.items()}
    last = {name: [getattr(row, field) for row in rows] for name, field in _LAST.items()}
    last["at_limit"] = list(advice.limits.at) if advice.limits else [None] * len(rows)
    last |= {name: [None if (value := getattr(row, name)) == "" else value for row in rows] for name in _TO_ACT_ON}
    last |= {"current_units": [row.current_units for row in rows], "safe_units": [row.units for row in rows]}
    labels = {name: [getattr(row, name) for row in rows] for name in _LABELS}
    return first | columns | last | {name: values for name, values in labels.items() if any(values)}


def safe_columns(advice: Advice) -> Record:
    """The gain of the list to act on, which is unknown where that is the current one."""
    gain = list_gain(advice) or Gain(math.nan, math.nan, math.nan)
    return {f"safe_{name}": value for name, value in asdict(gain).items()}


def _record(analysis: Analysis | str) -> Record:
    if isinstance(analysis, str):
        return {"error": analysis}
    answer = analysis.answer
    record = {
        name: getattr(answer, name) for name in ("method", "level", "periods", "objective", "value", "optimality")
    }
    record |= _score(analysis) | (_advice(analysis.recommendation) if analysis.recommendation else {})
    record |= {"items": item_records(analysis), "warnings": list(answer.warnings)}
    return record | {"findings": finding_records(answer.findings)}


def _score(analysis: Analysis) -> Record:
    return {} if analysis.relative_revenue is None else {"relative_revenue": analysis.relative_revenue}


def _advice(advice: Advice) -> Record:
    safe = safe_gain(advice)
    record: Record = {"verdict": advice.verdict, "safe": safe and asdict(safe), "remarks": advice.remarks}
    record |= {"mend": advice.mend and asdict(advice.mend), "uplift": asdict(advice.uplift)}
    if bounds := advice.bounds:
        record["bounds"] = {"at_least": bounds.at_least, "probability": bounds.probability}
    if advice.money:
        record["money"] = {name: getattr(advice.money, name) for name in _MONEY}
    if advice.trade_off:
        record["trade_off"] = [asdict(level) for level in advice.trade_off]
    if advice.model:
        record["model"] = asdict(advice.model)
    if cost := advice.rules_cost:
        record["rules_cost"] = {"total": cost.total, "dearest": cost.dearest} | asdict(cost)
    if advice.cross_elasticities is not None:
        record["cross_elasticities"] = advice.cross_elasticities.tolist()
    return record


def _csv_summary(analysis: Analysis) -> Record:
    summary = _score(analysis)
    if advice := analysis.recommendation:
        summary |= {_CSV_NAMES.get(name, name): value for name, value in asdict(advice.uplift).items()}
        summary |= safe_columns(advice)
        if cost := advice.rules_cost:
            summary |= {"rules_cost": cost.total, "dearest_rule": cost.dearest}
    return summary
