"""The plain model that an analyst would write first, and that ours has to beat.

For each item, least squares on

    log units = the level of its store + elasticities · log prices of all items + effects · controls and weekdays

with a ridge on all but the levels. It is fitted to the same screened cells as our model.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Self

import numpy as np

from pbexp.advice.backtest.aftermath import Aftermath
from pbexp.common.arrays import Floats
from pbexp.panel.panel import Panel
from pbexp.sales.calendar import Calendar

RIDGE = 1.0  # in units of squared log prices, so it takes about a hundred cuts of 10% to outweigh it
OWN_RIDGE = 0.01  # an item's own elasticity is hardly shrunk


@dataclass(frozen=True, eq=False)
class LogLog:
    """Item j's `coefficients[j]` apply to the regressors less their `centres[j]`, which like the `levels` are by store.

    An item that sometimes sells nothing has an `offset` added to its units before the log is taken.
    """

    panel: Panel
    coefficients: Floats
    centres: Floats
    levels: Floats
    offsets: Floats

    @classmethod
    def of(cls, panel: Panel) -> Self:
        controls = {name: panel.control(name) for name in panel.sales.controls}
        coefficients, centres, levels, offsets = [], [], [], []
        for item in range(len(panel.sales.items)):
            seen, units = panel.seen[..., item], panel.units[..., item].clip(0)
            offset = 0.0 if units[seen].all() else units[units > 0].min(initial=2 * panel.sizes[item]) / 2
            x = _regressors(panel, item, panel.written, controls, panel.sales.calendar)
            y, counts = np.log(np.where(seen, units + offset, 1)), seen.sum(axis=0).clip(1)
            centre, level = (x * seen[..., None]).sum(axis=0) / counts[:, None], (y * seen).sum(axis=0) / counts
            rows, ridge = (x - centre)[seen], np.where(np.arange(x.shape[-1]) == item, OWN_RIDGE, RIDGE)
            coefficients.append(np.linalg.solve(rows.T @ rows + np.diag(ridge), rows.T @ (y - level)[seen]))
            centres.append(centre)
            levels.append(level)
            offsets.append(offset)
        return cls(panel, np.array(coefficients), np.array(centres), np.array(levels), np.array(offsets))

    @property
    def elasticities(self) -> Floats:
        """Row j is item j's sales."""
        return self.coefficients[:, : len(self.coefficients)]

    def forecast(self, aftermath: Aftermath) -> Floats:
        """The units as period × store × item. They are medians, which suits an error that is measured in units."""
        logs, units = np.log(aftermath.prices), np.zeros(aftermath.prices.shape)
        for item, coefficients in enumerate(self.coefficients):
            x = _regressors(self.panel, item, logs, aftermath.controls, aftermath.calendar)
            units[..., item] = np.exp(self.levels[item] + (x - self.centres[item]) @ coefficients) - self.offsets[item]
        return units.clip(0)


def _regressors(panel: Panel, item: int, logs: Floats, controls: Mapping[str, Floats], calendar: Calendar) -> Floats:
    """Period × store × regressor. A blank control is at its mean, and a category has a column for each level."""
    columns = []
    for name, control in panel.sales.controls.items():
        values = controls[name][..., item] if name in controls else np.full(logs.shape[:2], np.nan)
        if control.levels:
            columns += [values == level for level in range(len(control.levels))]
        elif (known := control.values[~np.isnan(control.values)]).size:
            columns.append(np.nan_to_num((values - known.mean()) / (known.std() or 1)))
    if calendar.unit == "day":
        columns += [np.broadcast_to((calendar.steps % 7 == day)[:, None], logs.shape[:2]) for day in range(7)]
    return np.concatenate([logs, *(column[..., None] for column in columns)], axis=-1)
