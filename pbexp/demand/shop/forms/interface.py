"""What every form takes and returns, and the parts that several share."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Self

import numpy as np

from pbexp.common.arrays import Bools, Floats, Ints
from pbexp.demand.shop.assumptions import ASSUMED
from pbexp.demand.shop.terms import Named, Term
from pbexp.panel.panel import Panel

CROSS = "cross"  # the name of every form's free cross effects, which are tried at several scales


@dataclass(frozen=True, eq=False)
class Assortment:
    """What a form may know of the items.

    `shares` are of the volume, and `takings` of the revenue.
    `swings` say how much each item's sales vary for its size, against the average item's.
    `dearness` is the log of the usual price over the typical item's. Sales that are `signed` have no floor at zero.
    `ranks` put the best seller first. Whatever depends on an order of the items takes that one, and not their names'.
    """

    shares: Floats
    takings: Floats
    swings: Floats
    dearness: Floats
    ranks: Ints
    rivals: Ints
    signed: bool

    @classmethod
    def of(cls, panel: Panel) -> Self:
        regular = panel.seen & (panel.regular.depth == 0)
        volumes = (np.abs(panel.units) * regular).sum(axis=(0, 1)) / regular.sum(axis=(0, 1)).clip(1)
        volumes = np.maximum(volumes, 0.01 * panel.sizes) * panel.established
        means = panel.units.sum(axis=0) / panel.seen.sum(axis=0).clip(1)
        variances = ((panel.units - means) ** 2 * panel.seen).sum(axis=(0, 1)) / panel.seen.sum(axis=(0, 1))
        swings = (np.sqrt(variances) / panel.sizes).clip(0.01)
        swings /= swings @ volumes / volumes.sum()
        dearness = np.log(panel.reference / np.median(panel.reference)).clip(-1, 1)
        order = np.lexsort((panel.reference, -volumes))
        shares, takings = (each / each.sum() for each in (volumes, volumes * panel.reference))
        return cls(shares, takings, swings, dearness, np.argsort(order), order[: ASSUMED.most_rivals], panel.signed)

    def cross_term(self, scales: Floats | float = 1.0) -> Term:
        """Each item's response to each rival's price, which is expected to be in proportion to that rival's weight.

        A rival weighs as much as the customers that it can send, or as the money that its price takes from their
        budget (Slutsky's symmetry), whichever is more. So a dear machine that sells slowly can still drive its refills.
        """
        weights = scales * np.maximum(self.shares, self.takings)
        itself = np.arange(len(weights))[:, None] == self.rivals
        return Term(CROSS, np.where(itself, 1e-6, weights[self.rivals]), len(self.rivals), own=True)

    def cross_effects(self, coefficients: Named, changes: Floats) -> Floats:
        return changes[..., self.rivals] @ coefficients[CROSS].swapaxes(1, 2)


@dataclass(frozen=True, eq=False)
class Offer:
    """What customers face, as models × occasions × items or anything that broadcasts to it.

    `price` is the effective price (2), in logs over the item's reference price. `utility` is the log of what
    displays and the like add to the item's appeal.
    """

    price: Floats
    utility: Floats
    on_sale: Bools


@dataclass(frozen=True)
class Form:
    """`response` gives units as a multiple of the item's usual size. Only a `signed` form can give negative ones.

    Any other must multiply its units by the exponential of `Assortment.cross_effects`.
    """

    terms: Callable[[Assortment], list[Term]]
    response: Callable[[Named, Offer, Assortment], Floats]
    least_items: int = 1
    signed: bool = False


def elasticity_terms(items: Assortment) -> list[Term]:
    """The hierarchical prior in (10): own elasticities scatter around a common one, which may grow with the price."""
    return [
        Term.normal("elasticity", ASSUMED.elasticity),
        Term("elasticity of dear items", ASSUMED.elasticity_by_price_sd),
        Term("elasticity of each", ASSUMED.elasticity_of_each_sd, len(items.shares), learnt="together"),
    ]


def elasticities(coefficients: Named, items: Assortment) -> Floats:
    common = coefficients["elasticity"] + coefficients["elasticity of dear items"] * items.dearness
    return (common + coefficients["elasticity of each"][:, items.ranks])[:, None]


def levels(coefficients: Named) -> Floats:
    return coefficients["level"].swapaxes(1, 2)


def of_others(values: Floats, weights: Floats) -> Floats:
    """For each item, the weighted sum over all the other items."""
    return (values @ weights)[..., None] - values * weights
