"""What a model expects, as DataFrames."""

from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

import numpy as np
import pandas as pd

from pbexp.advice.advice import Advice
from pbexp.advice.prediction import Prediction
from pbexp.analysis.what_if import WhatIf
from pbexp.common.arrays import Floats
from pbexp.common.errors import InputError
from pbexp.common.public import notice
from pbexp.common.threads import one_thread
from pbexp.findings import warnings_in


def elasticity_frame(matrix: Floats | None, items: Sequence[str]) -> pd.DataFrame:
    rows, columns = (pd.Index(items, name=name) for name in ("sales of", "price of"))
    return pd.DataFrame(matrix, rows, columns, dtype=float, copy=True)


def units_frame(what_if: WhatIf, prices: Any) -> pd.DataFrame:
    frame = _stacked([(label, pd.DataFrame(each.table)) for label, each in _announced(what_if, prices)])
    dated = "period" in frame and what_if.market.sales.calendar.dates is not None
    return frame.assign(period=pd.to_datetime(frame["period"])) if dated else frame


def total_frame(what_if: WhatIf, prices: Any) -> pd.DataFrame:
    frames = []
    for label, prediction in _announced(what_if, prices):
        rows = [{"measure": measure} | asdict(total) for measure, total in prediction.total.items()]
        frames.append((label, pd.DataFrame(rows)))
    return _stacked(frames)


def draws_frame(advice: Advice, what_if: WhatIf, prices: Any) -> pd.DataFrame:
    from pbexp.advice.draws import drawn_profits  # slow to import

    plans, today = what_if.plans(prices), what_if.market.current
    lists = np.tile(today.price, (len(plans), 1))
    for row, (_, plan) in zip(lists, plans, strict=True):
        if plan.period is not None or plan.store is not None or not np.isin(plan.item, today.item).all():
            raise InputError(
                "profit_draws() takes lasting prices for the items of this list. For a plan, use predict()."
            )
        places = np.searchsorted(today.item, plan.item)
        row[places] = np.where(plan.relative, row[places] * plan.price, plan.price)
    with one_thread():
        profits = drawn_profits(advice, np.vstack([today.price, lists]))
    labels = ["current", *("new" if label is None else label for label, _ in plans)]
    return pd.DataFrame(profits, columns=labels).rename_axis("draw")


def _announced(what_if: WhatIf, prices: Any) -> list[tuple[Any, Prediction]]:
    predictions = what_if.predictions(prices)
    notice(warnings_in(finding for _, prediction in predictions for finding in prediction.findings))
    return predictions


def _stacked(frames: list[tuple[Any, pd.DataFrame]]) -> pd.DataFrame:
    """Several lists of prices are told apart in a column `scenario`."""
    whole = pd.concat([frame for _, frame in frames], ignore_index=True)
    if frames[0][0] is not None:
        whole.insert(0, "scenario", [label for label, frame in frames for _ in range(len(frame))])
    return whole
