"""From a sales file and a plan to the units to expect."""

from typing import Any

import numpy as np

from pbexp.advice.advise import Request, fitted, market_in
from pbexp.advice.cautions import about_sales
from pbexp.advice.prediction import about_plan, predicted
from pbexp.common.errors import InputError
from pbexp.common.threads import one_thread
from pbexp.reading import Limits, ReadOptions, Source, read_groups, read_plan


def predict_file(
    source: Source, plan_source: Source, options: ReadOptions, request: Request
) -> tuple[dict[str, list[Any]], list[str]]:
    """The columns of the prediction, and the warnings."""
    if isinstance(sales := read_groups(source, options, Limits())[""], InputError):
        raise sales
    plan = read_plan(plan_source, sales, options)
    with one_thread():
        model = fitted(sales, request)
        market = market_in(model, np.ones(len(sales.stores), dtype=bool), request)
        return predicted(market, plan, request.seed), [*about_sales(model), *about_plan(market, plan)]
