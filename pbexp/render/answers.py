"""Analyses as a table for people, and as CSV and JSON for programs."""

import json
import math
from collections.abc import Callable
from dataclasses import asdict
from typing import Any

from pbexp.analysis.outcome import Analysis, Groups
from pbexp.bounds.table import METHODS
from pbexp.render.text import amount, columns, csv_text, decimals_for, number, printable


def _nullable(value: Any) -> Any:
    return None if isinstance(value, float) and not math.isfinite(value) else value


def item_records(analysis: Analysis) -> list[dict[str, Any]]:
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
    if advice := analysis.recommendation:
        fields |= {name: getattr(advice, name) for name in ("elasticity_lower", "elasticity_upper")}
        fields["current_price"] = getattr(advice, "current_prices")  # noqa: B009
    return [
        {"item": item} | {name: _nullable(float(values[j])) for name, values in fields.items()}
        for j, item in enumerate(answer.items)
    ]


def _record(analysis: Analysis | str) -> dict[str, Any]:
    if isinstance(analysis, str):
        return {"error": analysis}
    answer = analysis.answer
    record = {
        name: getattr(answer, name) for name in ("method", "level", "periods", "objective", "value", "optimality")
    }
    if analysis.relative_revenue is not None:
        record["relative_revenue"] = _nullable(analysis.relative_revenue)
    if advice := analysis.recommendation:
        record["uplift"] = {name: _nullable(value) for name, value in asdict(advice.uplift).items()}
        record["verdict"] = advice.verdict
        if advice.model and advice.cross_elasticities is not None:
            record["model"] = {name: _nullable(value) for name, value in asdict(advice.model).items()}
            record["cross_elasticities"] = [list(map(_nullable, row)) for row in advice.cross_elasticities.tolist()]
    return record | {"items": item_records(analysis), "warnings": list(answer.warnings)}


def as_json(groups: Groups, by: str | None) -> str:
    records = [({"group": name} if by else {}) | _record(analysis) for name, analysis in groups.items()]
    return json.dumps({"groups": records} if by else records[0], indent=2, allow_nan=False) + "\n"


def as_csv(groups: Groups, by: str | None) -> str:
    """One row an item. What holds for the whole analysis is repeated on each."""
    rows = []
    for name, analysis in groups.items():
        if isinstance(analysis, Analysis):
            record = _record(analysis)
            whole = {key: record[key] for key in ("relative_revenue",) if key in record} | record.get("uplift", {})
            whole = {f"gain_{key}" if key in ("lower", "upper") else key: value for key, value in whole.items()}
            rows += [({"group": name} if by else {}) | item | whole for item in record["items"]]
    names = list(dict.fromkeys(name for row in rows for name in row))
    return csv_text([names, *([row.get(name) for name in names] for row in rows)])


def as_table(groups: Groups, by: str | None) -> str:
    return "\n".join(
        (printable(f"{by} {name}") + "\n" if by else "")
        + (f"No answer: {printable(analysis)}\n" if isinstance(analysis, str) else _table(analysis))
        for name, analysis in groups.items()
    )


def _table(analysis: Analysis) -> str:
    answer, method = analysis.answer, METHODS.get(analysis.answer.method, METHODS["shrinkage"])
    money = f",.{decimals_for(answer.usual_prices)}f"
    table = {
        "cost": (answer.costs, money),
        "usual price": (answer.usual_prices, money),
        "lower": (answer.lower, money),
        "upper": (answer.upper, money),
        "best price": (answer.prices, money),
        "elasticity": (answer.elasticities, ".2f"),
        "R²": (answer.r2, ".2f"),
    }
    shown = [
        [name, *(number(value, spec) for value in values)]
        for name, (values, spec) in table.items()
        if values is not None
    ]
    text = (
        f"{method.title}, {method.level.name} {answer.level:.6g}, from {answer.periods:,} periods\n\n"
        + columns(list(zip(["item", *answer.items], *shown, strict=True)))
        + f"\nPredicted {answer.objective} a period: {amount(answer.value)} ({answer.optimality} optimum)\n"
    )
    if analysis.relative_revenue is not None:
        text += f"Relative revenue against the truth: {analysis.relative_revenue:.4f}\n"
    if analysis.recommendation:
        return f"{analysis.recommendation.verdict}\n\n{text}"
    return text + "Fitted optima promise too much; `pbexp recommend` checks the gain on held-out periods.\n"


FORMATS: dict[str, Callable[[Groups, str | None], str]] = {"table": as_table, "csv": as_csv, "json": as_json}
