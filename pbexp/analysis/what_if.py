"""From a plan, and a sales file or a recommendation, to the units to expect."""

import os
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from pbexp.advice.advice import Advice
from pbexp.advice.advise import Request, fitted, market_in
from pbexp.advice.prediction import about_plan, predicted
from pbexp.common.errors import InputError
from pbexp.common.public import notice
from pbexp.common.threads import one_thread
from pbexp.demand.labelled import foreign_frame, per_item
from pbexp.demand.plan import Plan
from pbexp.findings import warnings_in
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
        return predicted(market, plan, request.seed), [*warnings_in(model.findings), *about_plan(market, plan)]


def predict_frame(advice: Advice, prices: Any) -> pd.DataFrame:
    """See `Recommendation.predict`. Several lists of prices are told apart in a column `scenario`."""
    market, origin = advice.require_basis().market, advice.origin
    shelf, sales = market.constraints.shelf, market.model.sales

    def at(plan: Plan) -> pd.DataFrame:
        notice(about_plan(market, plan))
        with one_thread():
            return pd.DataFrame(predicted(market, plan, origin.seed))

    def at_list(given: Any) -> pd.DataFrame:
        if ((asked := per_item(given, "prices", shelf.items, shelf.current)) <= 0).any():
            raise InputError(f"prices must be positive, and is not for {shelf.named(asked <= 0)}.")
        return at(Plan(np.arange(len(asked)), asked))

    prices = prices if (foreign := foreign_frame(prices)) is None else foreign.to_pandas()
    if scenarios := _scenarios(prices, shelf.items):
        frames = [at_list(given) for _, given in scenarios]
        labels = [label for label, _ in scenarios for _ in shelf.items]
        return pd.concat([pd.Series(labels, name="scenario"), pd.concat(frames, ignore_index=True)], axis=1)
    if not isinstance(prices, str | os.PathLike | pd.DataFrame) and not callable(getattr(type(prices), "read", None)):
        return at_list(prices)
    options = ReadOptions(**origin.reading)
    plan = read_plan(prices, sales, options, origin.group if options.by else None)
    if plan.period is not None and plan.store is None and not market.stores.all():
        raise InputError("This price list is one zone's, so a plan of periods needs a column that names its stores.")
    frame = at(plan)
    dated = plan.calendar is not None and plan.calendar.dates is not None
    return frame.assign(period=pd.to_datetime(frame["period"])) if dated else frame


def _scenarios(prices: Any, items: Sequence[str]) -> list[tuple[Any, Any]]:
    """Each row and its label, if the rows are lists of prices."""
    if isinstance(prices, pd.DataFrame):
        return list(prices.iterrows()) if set(map(str, prices.columns)) <= set(items) else []
    has_rows = isinstance(prices, list | tuple | np.ndarray) and np.iterable(prices) and all(map(np.iterable, prices))
    return list(enumerate(prices)) if has_rows else []
