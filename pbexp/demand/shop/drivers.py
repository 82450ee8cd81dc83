"""What moved past sales: the fit, against the fit without one cause at a time."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from pbexp.common.arrays import Bools, Floats
from pbexp.demand.shop.averaging import ModelAverage
from pbexp.demand.shop.conditions import STRAY, Conditions
from pbexp.demand.shop.seasons import Component

REGULAR, DISCOUNTS, UNEXPLAINED = "regular prices", "discounts", "unexplained"
FLOOR = 0.1  # of the usual sales: it keeps a miss from being magnified where next to nothing is expected
NEGLIGIBLE = 0.005  # a smaller swing is left out


@dataclass(frozen=True, eq=False)
class Driver:
    """`effect` is the share that it added to an item's units in each period, or NaN in a period without any.

    `swing` is how far that share lies from its mean, on average. Both are averaged over the items by volume.
    """

    title: str
    effect: Floats
    swing: float


def drivers(model: ModelAverage, stores: Bools) -> tuple[Driver, ...]:
    """By the likeliest form: the largest first, and last what none of them explains."""
    fit, evidence = model.likeliest, model.evidence
    design = replace(
        fit.design, store_sizes=fit.design.store_sizes[stores], sensitivities=fit.design.sensitivities[stores]
    )
    seen, units, fitted = evidence.panel.seen[:, stores], evidence.panel.units[:, stores], fit.expected[:, stores]
    usual = (seen * np.abs(units).sum(axis=0) / seen.sum(axis=0).clip(1)).sum(axis=1)
    volumes = usual.sum(axis=1)

    def driver(title: str, with_it: Floats, without: Floats) -> Driver:
        added, base = ((each * seen).sum(axis=1) for each in (with_it - without, np.abs(without)))
        shares = added / np.maximum(base, FLOOR * usual).clip(1e-300)
        offsets = shares - (shares * usual).sum(axis=0) / usual.sum(axis=0).clip(1e-300)
        effect = (shares * usual).sum(axis=1) / np.where(volumes > 0, volumes, np.nan)
        return Driver(title, effect, float((np.abs(offsets) * usual).sum() / max(volumes.sum(), 1e-300)))

    found = [
        driver(title, fitted, design.units(fit.best, conditions, calendar)[0])
        for title, conditions, calendar in _without_each(_in_stores(evidence.conditions, stores), evidence.components)
    ]
    found = sorted((each for each in found if each.swing >= NEGLIGIBLE), key=lambda each: -each.swing)
    return (*found, driver(UNEXPLAINED, units, fitted))


def _without_each(
    met: Conditions, calendar: Sequence[Component]
) -> Iterator[tuple[str, Conditions, Sequence[Component]]]:
    yield REGULAR, replace(met, price=met.depth), calendar
    if met.depth.any():
        yield DISCOUNTS, replace(met, price=met.price - met.depth, depth=np.zeros_like(met.depth)), calendar
    for title in dict.fromkeys([*(each.title for each in calendar), *(each.title for each in met.covariates)]):
        if title == STRAY:  # which is part of what prices did
            continue
        covariates = tuple(each for each in met.covariates if each.title != title)
        yield title, replace(met, covariates=covariates), [each for each in calendar if each.title != title]


def _in_stores(met: Conditions, stores: Bools) -> Conditions:
    covariates = tuple(
        replace(each, columns=each.columns[:, stores]) if each.columns.shape[1] > 1 else each for each in met.covariates
    )
    price, depth, lasting = (each[:, stores] for each in (met.price, met.depth, met.lasting))
    return Conditions(price, depth, lasting, met.on_sale[:, stores], covariates)
