"""What a Python caller gives, made into the types that the command line makes of its options."""

import os
from collections.abc import Mapping
from dataclasses import dataclass, fields, replace
from numbers import Real
from pathlib import Path
from typing import Any, Self, TypeAlias

import numpy as np
import pandas as pd

from pbexp.analysis.feasible import Feasibility, limits_in
from pbexp.api.by_group import ByGroup
from pbexp.api.model import DemandModel
from pbexp.api.recommendation import Recommendation
from pbexp.bounds.problem import Limit
from pbexp.common.checks import require_whole
from pbexp.common.errors import InputError
from pbexp.reading import Limits, ReadOptions, Source, read_current, read_groups
from pbexp.sales.cost_share import CostShare
from pbexp.sales.history import History
from pbexp.sales.sales import Sales

Data: TypeAlias = History | Sales | Source
READING = tuple(each.name for each in fields(ReadOptions))
SHARED = ("limits", "jobs", "scheduler", *READING)


@dataclass(frozen=True)
class Given:
    """The data, and the keywords that `recommend` and `estimate_bounds` share."""

    data: Data | DemandModel
    options: ReadOptions
    feasibility: Feasibility
    jobs: int | None
    scheduler: str | None

    @classmethod
    def of(
        cls,
        data: Data | DemandModel,
        p_min: Limit = None,
        p_max: Limit = None,
        limits: Any = None,
        jobs: int | None = None,
        scheduler: str | None = None,
        cost: Any = None,
        current: Any = None,
        **reading: Any,
    ) -> Self:
        cost = CostShare.given_as(cost) or cost
        column, costs = (cost, None) if isinstance(cost, str) else (None, cost)
        options = ReadOptions(cost=column, **reading)
        if isinstance(data, History | Sales):
            _refuse_reading(options, type(data).__name__)
        if isinstance(data, DemandModel):
            refuse_refitting(
                **{each.name: True for each in fields(options) if getattr(options, each.name) != each.default}
            )
            options = data._reading
        if jobs is not None:
            require_whole("jobs", jobs, 1)
        table = (
            Limits()
            if limits is None or (isinstance(limits, Mapping) and not limits)
            else limits_in(_limits_table(limits), options)
        )
        today = Limits() if current is None else read_current(_current_table(current), options)
        return cls(data, options, Feasibility(p_min, p_max, table, costs=costs, current=today), jobs, scheduler)

    @property
    def is_read(self) -> bool:
        return isinstance(self.data, History | Sales | DemandModel)

    @property
    def name(self) -> str:
        """The data, as a report calls them."""
        if isinstance(self.data, DemandModel):
            return self.data._name
        return Path(self.data).name if isinstance(self.data, str | os.PathLike) else "the sales given"

    def groups(self) -> Mapping[str, Sales | InputError]:
        if isinstance(self.data, DemandModel):
            return {"": self.data._fitted.sales}
        if not isinstance(self.data, History | Sales):
            return read_groups(self.data, self.options, self.feasibility.limits)
        sales = Sales.of(self.data) if isinstance(self.data, History) else self.data
        if self.options.no_controls:
            sales = replace(sales, controls={name: each for name, each in sales.controls.items() if each.asked})
        return {"": sales}


def refuse_refitting(**options: object) -> None:
    """These options shape the fit, so beside a fitted model all must be None."""
    for name in (name for name, value in options.items() if value is not None):
        raise InputError(
            f"{name}= would take another fit, but this DemandModel is already fitted. Give it to pbexp.fit(), or "
            "pass the sales in place of the model."
        )


def _refuse_reading(options: ReadOptions, kind: str) -> None:
    for each in fields(options):
        if each.name != "no_controls" and getattr(options, each.name) != each.default:
            raise InputError(
                f"{each.name}= says how to read a table, but this {kind} is already read. Pass the file or the "
                "DataFrame in its place."
            )


def _limits_table(limits: Any) -> Source:
    """A dict gives each item a pair (min, max), or its cells by the names of their columns."""
    if not isinstance(limits, Mapping):
        return limits
    rows = []
    for item, cells in limits.items():
        if isinstance(cells, tuple | list) and len(cells) == 2:
            cells = dict(zip(("min", "max"), cells, strict=True))
        if not isinstance(cells, Mapping):
            raise InputError(
                f"limits gives {item!r} {cells!r}. Give a pair (min, max), or a dict such as {{'max': 5}}."
            )
        rows.append({**cells, "item": str(item)})
    return pd.DataFrame(rows, dtype=object)


def _current_table(current: Any) -> Source:
    """A recommendation gives its list to act on."""
    if isinstance(current, Recommendation | ByGroup):
        return current.to_frame()
    if isinstance(current, Mapping | pd.Series):
        return pd.DataFrame([(str(item), price) for item, price in current.items()], None, ["item", "current"], object)
    if isinstance(current, list | tuple | np.ndarray | Real):
        raise InputError("current= takes prices by name: a dict, a Series, a table item,price or a Recommendation.")
    return current
