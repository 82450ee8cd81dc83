"""`review` as a Python program calls it, and what it returns."""

import os
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from pbexp.advice.review import result
from pbexp.advice.review.question import Question
from pbexp.analysis.review import review_sales
from pbexp.api.given import READING, Data, Given
from pbexp.common.errors import InputError
from pbexp.common.files import write_lines
from pbexp.common.public import notice, public, require_keywords
from pbexp.findings import warnings_in
from pbexp.sales.history import History
from pbexp.sales.sales import Sales


@dataclass(frozen=True, eq=False, repr=False)
class Review(result.ChangeReview):
    __doc__ = result.ChangeReview.__doc__

    source: str = "the sales given"

    def to_frame(self) -> pd.DataFrame:
        """One row for each arm's total, whose item is missing, and for each of its items. Without arms, the changes."""
        return pd.DataFrame(self.table())

    @public
    def report(self, path: str | os.PathLike[str]) -> None:
        """Write a self-contained HTML page."""
        from pbexp.render.report.review import review_html

        if not self.arms:
            raise InputError("A report draws one change. Name its first period with since=.")
        write_lines(Path(path), [review_html(self, self.source)])


@public
def review(
    history: Data,
    since: Any = None,
    *,
    until: Any = None,
    against: Any = None,
    tax: Any = None,
    exclude: Any = None,
    **options: Any,
) -> Review:
    """What a change of prices brought in units, revenue and profit, with 90% intervals.

    Args:
        history: A file, a file object, a DataFrame, Sales or a History.
        since: The first period with the new prices. Without it, the result lists the recent lasting `changes`.
        until: The last period to judge them by.
        against: The value of `arm` that the stores to compare with have.
        tax, exclude: As in `recommend`.
        **options: Any keyword of `read_sales`, such as `cost`, or `arm` for the column that says what each store got.
    """
    require_keywords(
        review, options, [name for name in ("limits", *READING) if name not in ("by", "zone", "instrument")]
    )
    given = Given.of(history, **options)
    found = review_sales(given.groups(), given.feasibility, Question(since, until, against), tax, exclude)
    told = history.findings if isinstance(history, Sales | History) else ()
    notice(warnings_in(each for each in found.findings if each not in told))
    return Review(**vars(found), source=given.name)
