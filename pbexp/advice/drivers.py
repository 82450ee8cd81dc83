"""What moved past sales: the fit, less the fit without one cause at a time."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from pbexp.common.arrays import Bools, Floats
from pbexp.demand.shop.conditions import Conditions
from pbexp.demand.shop.model import ShopModel
from pbexp.demand.shop.seasons import Rhythm

REGULAR, DISCOUNTS, UNEXPLAINED = "regular prices", "discounts", "unexplained"


@dataclass(frozen=True, eq=False)
class Driver:
    """`effect` is what it added to each period's units, as a share of the usual units; NaN in a period without any.

    `swing` is the standard deviation of that share for one item, averaged by volume. It counts what the items take
    from each other, which their total hides.
    """

    title: str
    effect: Floats
    swing: float


def drivers(model: ShopModel, stores: Bools) -> tuple[Driver, ...]:
    """By the likeliest shape: the largest first, and last what none of them explains."""
    fit, past = model.fits[model.versions[0].shape], model.past
    design = replace(
        fit.design, store_sizes=fit.design.store_sizes[stores], sensitivities=fit.design.sensitivities[stores]
    )
    seen, units, fitted = past.panel.seen[:, stores], past.panel.units[:, stores], fit.expected[:, stores]
    usual = (seen * np.abs(units).sum(axis=0) / seen.sum(axis=0).clip(1)).sum(axis=1)

    def driver(title: str, added: Floats) -> Driver:
        by_item, totals = (added * seen).sum(axis=1), usual.sum(axis=1)
        volumes = usual.sum(axis=0).clip(1e-300)
        offsets = by_item / usual.clip(1e-300) - by_item.sum(axis=0) / volumes
        swings = np.sqrt((np.where(usual > 0, offsets, 0) ** 2 * usual).sum(axis=0) / volumes)
        effect = by_item.sum(axis=1) / np.where(totals > 0, totals, np.nan)
        return Driver(title, effect, float(swings @ volumes / volumes.sum()))

    found = [
        driver(title, fitted - design.units(fit.best, conditions, calendar)[0])
        for title, conditions, calendar in _without_each(_in_stores(past.conditions, stores), past.rhythms)
    ]
    return (*sorted(found, key=lambda each: -each.swing), driver(UNEXPLAINED, units - fitted))


def _without_each(met: Conditions, calendar: Sequence[Rhythm]) -> Iterator[tuple[str, Conditions, Sequence[Rhythm]]]:
    yield REGULAR, replace(met, price=met.depth), calendar
    if met.depth.any():
        yield DISCOUNTS, replace(met, price=met.price - met.depth, depth=np.zeros_like(met.depth)), calendar
    for title in dict.fromkeys([*(each.title for each in calendar), *(each.title for each in met.influences)]):
        influences = tuple(each for each in met.influences if each.title != title)
        yield title, replace(met, influences=influences), [each for each in calendar if each.title != title]


def _in_stores(met: Conditions, stores: Bools) -> Conditions:
    influences = tuple(
        replace(each, columns=each.columns[:, stores]) if each.columns.shape[1] > 1 else each for each in met.influences
    )
    return Conditions(met.price[:, stores], met.depth[:, stores], met.on_sale[:, stores], influences)
