"""The paper's straight line in all prices (5), which ends where an item sells nothing.

As in `shrinkage`, slopes are pooled in units of how much each item's sales swing.
"""

import numpy as np

from pbexp.common.arrays import Floats
from pbexp.demand.shop.assumptions import ASSUMED
from pbexp.demand.shop.forms.interface import Assortment, Offer, elasticities, elasticity_terms, levels, of_others
from pbexp.demand.shop.terms import Named, Term


def terms(items: Assortment) -> list[Term]:
    return [
        Term("level", ASSUMED.level_sd, mean=1.0, own=True),
        *elasticity_terms(items),
        Term.normal("substitution", ASSUMED.substitution),
        items.cross_term(items.swings),
    ]


def response(coefficients: Named, offer: Offer, items: Assortment) -> Floats:
    unit, own_slopes = items.swings, elasticities(coefficients, items)

    def line(changes: Floats) -> Floats:
        substitution = coefficients["substitution"][:, None] * of_others(changes, _weights(items))
        cross = items.cross_effects(coefficients, changes)
        return levels(coefficients) + unit * (own_slopes * changes + substitution + cross)

    changes = np.expm1(offer.price)
    units = line(changes)
    if not items.signed and (units < 0).any():
        # Once an item sells nothing, raising its price further sends no more customers to the others.
        beyond = np.minimum(units, 0) / np.minimum(unit * own_slopes, -0.1)
        units = np.where(units < 0, 0, line(changes - beyond).clip(0))
    return units * np.exp(offer.utility)


def _weights(items: Assortment) -> Floats:
    return items.swings * items.shares
