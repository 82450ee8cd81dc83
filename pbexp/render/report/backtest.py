"""The page for a track record: realised against predicted changes, and forecasts against sales."""

import numpy as np

from pbexp.advice.backtest.record import TrackRecord
from pbexp.render.backtest import CHANGES_HEADER, DATES_HEADER, change_row, clearest, date_rows
from pbexp.render.report import charts, page_of
from pbexp.render.report.axes import number_axis, time_axis, times_of
from pbexp.render.report.plot import Plot

MOST_ROWS = 100
STRAY = 0.99  # among many changes, those beyond this quantile do not stretch the axes
TONES = {"as_predicted": "yes", "less": "loss", "more": "loss", "unclear": "no", "too_few": "no"}


def backtest_html(record: TrackRecord, source: str) -> str:
    return page_of(
        "backtest.html",
        record=record,
        source=source,
        verdict_tone=TONES[record.outcome],
        changes_chart=changes_chart,
        sales_chart=sales_chart,
        changes=(CHANGES_HEADER, [change_row(change) for change in clearest(record.changes, MOST_ROWS)]),
        dates=(DATES_HEADER, date_rows(record)),
    )


def changes_chart(record: TrackRecord) -> Plot:
    """The slope is one of logs, so its line bends a little among shares."""
    predicted, realised = np.array([(change.predicted, change.realised) for change in record.changes]).T
    ends = [np.quantile(each, [1 - STRAY, STRAY], method="nearest") for each in (predicted, realised)]
    plot = Plot(number_axis(np.append(ends[0], 0), "share"), number_axis(np.append(ends, 0), "share", most=7))
    along = np.linspace(max(plot.x.low, -0.99), plot.x.high, 41)
    plot.grid().upright("zero", 0)
    if slope := record.calibration:
        lower, middle, upper = ((1 + along) ** each - 1 for each in (slope.lower, slope.slope, slope.upper))
        plot.band("band", along, lower, upper).line("fit", along, middle)
    return plot.line("now", along, along).dots("sold", predicted, realised)


def sales_chart(record: TrackRecord) -> Plot:
    tally = record.tally
    lines = {"best": tally.baseline, "actual": tally.actual, "fit": tally.forecast}
    lines = {kind: np.where(tally.cells > 0, units, np.nan) for kind, units in lines.items()}
    plot = Plot(time_axis(tally.calendar), number_axis(np.concatenate([[0], tally.actual, tally.forecast]))).grid()
    for date in record.dates:
        plot.upright("now", times_of(date.tally.calendar)[0])
    for kind, units in lines.items():
        plot.line(kind, *charts.series(tally.calendar, units))
    return plot
