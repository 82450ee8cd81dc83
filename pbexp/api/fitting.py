"""`fit` as a Python program calls it."""

from typing import Any

from pbexp.advice.advise import fitted
from pbexp.advice.catalogue.size import require_one_model
from pbexp.advice.request import Request
from pbexp.analysis.jobs import Advise
from pbexp.api.given import READING, Data, Given
from pbexp.api.model import DemandModel
from pbexp.common.errors import InputError
from pbexp.common.public import notice, public, require_keywords
from pbexp.reading import Source

PLANNING = "`pbexp trial` in a shell"


@public
def fit(
    sales: Data,
    *,
    model: str | None = None,
    trial: Source | None = None,
    lasting: float | str | None = None,
    exclude: Any = None,
    holidays: str | None = None,
    since: Any = None,
    until: Any = None,
    against: Any = None,
    **options: Any,
) -> DemandModel:
    """Fit the demand model of `recommend` once, to look at it, to predict with it, and to try many rules on it.

    Args:
        sales: A file, a file object, a DataFrame, Sales or a History.
        model, trial, lasting, exclude, holidays, since, until, against: As for `recommend`.
        **options: Any keyword of `read_sales`, such as `cost`.
    """
    require_keywords(fit, options, READING)
    if "by" in options:
        raise InputError("fit() makes one model. Give it one group's rows, or give the table and by= to recommend().")
    if isinstance(sales, DemandModel):
        raise InputError("This DemandModel is already fitted. To fit again, give fit() the sales.")
    given = Given.of(sales, **options)
    request = Request.of(
        model=model,
        no_controls=given.options.no_controls,
        trial_command=PLANNING,
        lasting=lasting,
        exclude=exclude,
        holidays=holidays,
        since=since,
        until=until,
        against=against,
    )
    if isinstance(read := given.groups()[""], InputError):
        raise read
    require_one_model(read, "fit()")
    notice(() if given.is_read else read.warnings)
    read = given.feasibility.within(read, read.items).priced(read)
    request = Advise(request, trial=None if trial is None else (trial, given.options)).request_for("", read)
    return DemandModel(fitted(read, request), request, given.options, given.name)
