"""Items compete for the same customers: what a cut or a display wins, it takes partly from the others.

This is a nested logit (3): customers choose whether to buy, and then what. `buying` is the log odds that they do.
With few buying the items are independent, and with all their total is fixed. `nesting` is how much more readily they
switch between items than leave.
"""

import numpy as np

from pbexp.common.arrays import Floats
from pbexp.demand.shop.assumptions import ASSUMED
from pbexp.demand.shop.forms.interface import Assortment, Offer, elasticities, elasticity_terms, levels
from pbexp.demand.shop.terms import Named, Term


def terms(items: Assortment) -> list[Term]:
    return [
        Term("level", ASSUMED.level_sd, own=True),
        *elasticity_terms(items),
        Term.normal("curvature", ASSUMED.curvature),
        Term.normal("buying", ASSUMED.buying_log_odds),
        Term.normal("nesting", ASSUMED.nesting),
        items.cross_term(),
    ]


def response(coefficients: Named, offer: Offer, items: Assortment) -> Floats:
    # Utility falls with the log of the price at a curvature of 0, and with the price itself at 1.
    curvature = coefficients["curvature"][:, None]
    price = (1 - curvature) * offer.price + curvature * np.expm1(offer.price)
    utility = elasticities(coefficients, items) * price + offer.utility
    shelf = ((np.exp(utility) * offer.on_sale) @ items.shares + 1e-12)[..., None]

    odds, nesting = np.exp(coefficients["buying"][:, None]), coefficients["nesting"][:, None]
    attraction = shelf ** (1 - nesting)
    buyers = attraction * (1 + odds) / (1 + odds * attraction)
    return np.exp(levels(coefficients) + utility + items.cross_effects(coefficients, offer.price)) * (buyers / shelf)
