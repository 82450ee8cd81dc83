"""`backtest` as a Python program calls it, and what it returns."""

import os
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from pbexp.advice.backtest.record import TrackRecord
from pbexp.advice.request import Request
from pbexp.analysis.backtest import backtest_sales
from pbexp.api.given import SHARED, Data, Given
from pbexp.api.model import DemandModel
from pbexp.common.errors import InputError
from pbexp.common.files import write_lines
from pbexp.common.public import notice, public, require_keywords
from pbexp.findings import warnings_in
from pbexp.reading.read import read_with_pasts
from pbexp.render.backtest import CHANGES_HEADER, as_json, change_row
from pbexp.render.markup import html_table, html_view
from pbexp.sales.history import History
from pbexp.sales.sales import Sales


@dataclass(frozen=True, eq=False, repr=False)
class Backtest(TrackRecord):
    __doc__ = TrackRecord.__doc__

    source: str = "the sales given"

    def to_frame(self) -> pd.DataFrame:
        """One row for each lasting change of price."""
        return pd.DataFrame(self.table())

    def to_json(self) -> str:
        """As `pbexp backtest --format json` prints it."""
        return as_json(self)

    @public
    def report(self, path: str | os.PathLike[str]) -> None:
        """Write a self-contained HTML page."""
        from pbexp.render.report.backtest import backtest_html

        write_lines(Path(path), [backtest_html(self, self.source)])

    def _repr_html_(self) -> str:
        table = html_table(CHANGES_HEADER, list(map(change_row, self.changes))) if self.changes else ""
        return html_view(self.verdict, table, self.warnings)


@public
def backtest(
    history: Data,
    dates: int | None = None,
    *,
    model: str | None = None,
    lasting: float | str | None = None,
    exclude: Any = None,
    holidays: str | None = None,
    seed: int = 0,
    **options: Any,
) -> Backtest:
    """Fit the model at several past dates to what was known then, and judge it on what followed.

    Args:
        history: A file, a file object, a DataFrame, Sales or a History. A table is read afresh up to each date, whereas
            Sales keep what was assumed when all of them were read.
        dates: How many; 6 by default. They divide the second half of the history into equal parts.
        model, lasting, exclude, holidays: As in `recommend`.
        **options: Any keyword of `read_sales`, and `by`, `limits`, `jobs` and `scheduler` as in `recommend`. All groups
            add up to one record.
    """
    require_keywords(backtest, options, SHARED)
    if isinstance(history, DemandModel):
        raise InputError("A back-test fits its own models. Pass the sales in place of the DemandModel.")
    given = Given.of(history, **options)
    request = Request(
        model=model, timeless=given.options.no_controls, seed=seed, lasting=lasting, exclude=exclude, holidays=holidays
    )
    if isinstance(history, Sales | History):
        groups, pasts, told = given.groups(), None, history.findings
    else:
        (groups, pasts), told = read_with_pasts(history, given.options, given.feasibility.limits), ()
    record = backtest_sales(groups, pasts, request, dates, given.jobs, given.scheduler)
    notice(warnings_in(each for each in record.findings if each not in told))
    return Backtest(**vars(record), source=given.name)
