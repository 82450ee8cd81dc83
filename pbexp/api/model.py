"""What `fit` returns."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from pbexp.advice.market import Market
from pbexp.advice.request import Request, market_in
from pbexp.analysis.what_if import OneModel, WhatIf
from pbexp.api.predictions import elasticity_frame, total_frame, units_frame
from pbexp.common.errors import counted
from pbexp.common.public import public
from pbexp.common.threads import one_thread
from pbexp.demand.shop import FittedModel
from pbexp.findings import Finding, warnings_in
from pbexp.reading import ReadOptions
from pbexp.render.model_summary import Summary


@dataclass(frozen=True, eq=False, repr=False)
class DemandModel:
    """Demand as `fit` found it, in all the stores together. `recommend` takes it in place of the sales."""

    _fitted: FittedModel
    _request: Request
    _reading: ReadOptions
    _name: str

    def __repr__(self) -> str:
        parts = [counted(len(self.items), "item"), counted(len(self._fitted.sales.calendar), "period")]
        parts += ["converged" if self.converged else "NOT converged", counted(len(self.warnings), "warning")]
        return f"<DemandModel: {', '.join(parts)}>"

    def _repr_html_(self) -> str:
        return self.summary()._repr_html_()

    @property
    def items(self) -> tuple[str, ...]:
        return self._fitted.sales.items

    @property
    def converged(self) -> bool:
        """Whether the fit of every form that has any weight did."""
        return self._fitted.estimates.converged

    @property
    def findings(self) -> tuple[Finding, ...]:
        """The warnings and notes about the sales and the fit, as records."""
        return self._fitted.findings

    @property
    def warnings(self) -> tuple[str, ...]:
        return warnings_in(self.findings)

    @property
    def elasticities(self) -> pd.DataFrame:
        """The percentage change in the sales of each row's item when the price of each column's rises by 1%."""
        shelf = self._market.constraints.shelf
        with one_thread():
            matrix, _ = self._market.plain.elasticities(shelf.current)
        return elasticity_frame(np.where(shelf.fixed, np.nan, matrix), self.items)

    @public
    def summary(self) -> Summary:
        """What was estimated, and whether the fit converged. Print it, or take its `tables`."""
        with one_thread():
            return Summary.of(self._market)

    @public
    def predict(self, prices: Any = None) -> pd.DataFrame:
        """Each item's units, with 90% intervals, at the current prices or at any that a Recommendation would take."""
        return units_frame(WhatIf(OneModel(self._market), self._reading), {} if prices is None else prices)

    @public
    def predict_total(self, prices: Any) -> pd.DataFrame:
        """The change in all items' units, revenue and profit, with 90% intervals, at prices as `predict` takes them."""
        return total_frame(WhatIf(OneModel(self._market), self._reading), prices)

    @cached_property
    def _market(self) -> Market:
        with one_thread():
            return market_in(self._fitted, np.ones(len(self._fitted.sales.stores), dtype=bool), self._request)
