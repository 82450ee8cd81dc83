"""Constant elasticities (4): 1% on a price always moves sales by the same percentage."""

import numpy as np

from pbexp.common.arrays import Floats
from pbexp.demand.shop.assumptions import ASSUMED
from pbexp.demand.shop.forms.interface import Assortment, Offer, elasticities, elasticity_terms, levels, of_others
from pbexp.demand.shop.terms import Named, Term


def terms(items: Assortment) -> list[Term]:
    return [
        Term("level", ASSUMED.level_sd, own=True),
        *elasticity_terms(items),
        Term.normal("substitution", ASSUMED.substitution),
        items.cross_term(),
    ]


def response(coefficients: Named, offer: Offer, items: Assortment) -> Floats:
    own = elasticities(coefficients, items) * offer.price
    substitution = coefficients["substitution"][:, None] * of_others(offer.price, items.shares)
    cross = items.cross_effects(coefficients, offer.price)
    return np.exp(levels(coefficients) + own + substitution + cross + offer.utility)
