"""A track record for people and for programs."""

import json
from collections.abc import Sequence

from pbexp.advice.backtest.changes import LastingChange
from pbexp.advice.backtest.record import TrackRecord
from pbexp.advice.backtest.scores import ForecastScore
from pbexp.render.records import finding_records, plain
from pbexp.render.text import columns, csv_text, number, paragraph

MOST_ROWS = 20  # changes in a terminal's table
DATES_HEADER = ("forecasts from", "error", "log-log's error", "bias", "intervals held")
CHANGES_HEADER = ("item", "changed in", "price", "units predicted", "units realised")


def as_text(record: TrackRecord, width: int | None) -> str:
    headline, about_changes, about_forecasts = record.sentences
    shown = clearest(record.changes, MOST_ROWS)
    parts = [paragraph(f"{headline} {about_changes}", width)]
    if shown:
        rest = len(record.changes) - len(shown)
        footer = f"These are the clearest. CSV and JSON list {rest:,} more.\n" if rest else ""
        parts.append(columns([CHANGES_HEADER, *map(change_row, shown)]) + footer)
    return "\n".join([*parts, paragraph(about_forecasts, width), columns([DATES_HEADER, *date_rows(record)])])


def as_csv(record: TrackRecord) -> str:
    table = record.table()
    return csv_text([list(table), *zip(*table.values(), strict=True)])


def as_json(record: TrackRecord) -> str:
    table = record.table()
    slopes = {name: getattr(record, name) for name in ("calibration", "forecast_calibration", "baseline_calibration")}
    values = {
        "verdict": record.verdict,
        "outcome": record.outcome,
        "forecast": vars(record.forecast),
        **{name: slope and vars(slope) for name, slope in slopes.items()},
        "dates": [{"period": date.period, **vars(date.tally.score)} for date in record.dates],
        "changes": [dict(zip(table, row, strict=True)) for row in zip(*table.values(), strict=True)],
        "warnings": record.warnings,
        "findings": finding_records(record.findings),
    }
    return json.dumps(plain(values), indent=2, allow_nan=False) + "\n"


def clearest(changes: Sequence[LastingChange], most: int) -> list[LastingChange]:
    """All, or those whose predicted effect stands out most from chance, in their own order."""
    chosen = sorted(range(len(changes)), key=lambda at: changes[at].noise / (abs(changes[at].predicted) + 1e-9))[:most]
    return [changes[at] for at in sorted(chosen)]


def change_row(change: LastingChange) -> list[str]:
    shares = (f"{share:+z.1%}" for share in (change.price_change, change.predicted, change.realised))
    return [" / ".join(filter(None, (change.group, change.item))), change.period, *shares]


def date_rows(record: TrackRecord) -> list[list[str]]:
    def row(label: str, score: ForecastScore) -> list[str]:
        errors = (number(each, ".1%") for each in (score.error, score.baseline_error))
        return [label, *errors, number(score.bias, "+z.1%"), number(score.coverage, ".0%")]

    return [*(row(date.period, date.tally.score) for date in record.dates), row("all dates", record.forecast)]
