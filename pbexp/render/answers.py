"""Analyses as CSV and JSON, for programs."""

import json
from dataclasses import asdict
from typing import Any, TypeAlias

from pbexp.advice.advice import Advice
from pbexp.analysis.outcome import Analysis, Groups
from pbexp.render.price_list import price_rows
from pbexp.render.records import finding_records, plain
from pbexp.render.text import csv_text

Record: TypeAlias = dict[str, Any]

_CSV_NAMES = {"lower": "gain_lower", "upper": "gain_upper"}  # plain `lower` and `upper` are an item's bounds
_CSV_LAST = ("current_price", "change", "elasticity_lower", "elasticity_upper")  # programs count the earlier columns


def as_json(groups: Groups, by: str | None) -> str:
    records = [({"group": name} if by else {}) | _record(analysis) for name, analysis in groups.items()]
    return json.dumps(plain({"groups": records} if by else records[0]), indent=2, allow_nan=False) + "\n"


def as_csv(groups: Groups, by: str | None) -> str:
    """One row an item. What holds for the whole analysis is repeated on each."""
    rows = []
    for name, analysis in groups.items():
        if isinstance(analysis, Analysis):
            whole = plain(_csv_summary(analysis))
            rows += [({"group": name} if by else {}) | item | whole for item in item_records(analysis)]
    names = sorted(dict.fromkeys(name for row in rows for name in row), key=lambda name: name in _CSV_LAST)
    return csv_text([names, *([row.get(name) for name in names] for row in rows)])


def item_records(analysis: Analysis) -> list[Record]:
    answer = analysis.answer
    fields = {
        "usual_price": answer.usual_prices,
        "lower": answer.lower,
        "upper": answer.upper,
        "price": answer.prices,
        "units": answer.units,
        "elasticity": answer.elasticities,
        "r2": answer.r2,
    } | ({} if answer.costs is None else {"cost": answer.costs})
    records = [
        {"item": item} | {name: float(values[j]) for name, values in fields.items()}
        for j, item in enumerate(answer.items)
    ]
    if analysis.recommendation:
        for record, row in zip(records, price_rows(analysis.recommendation), strict=True):
            record |= {"current_price": row.current, "change": row.change}
            record |= {"elasticity_lower": row.elasticity_lower, "elasticity_upper": row.elasticity_upper}
    return plain(records)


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
    record: Record = {"uplift": asdict(advice.uplift), "verdict": advice.verdict}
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
        if cost := advice.rules_cost:
            summary |= {"rules_cost": cost.total, "dearest_rule": cost.dearest}
    return summary
