"""Items compete for the same customers: what a cut or a display wins, it takes partly from the others.

This is a nested logit: customers choose whether to buy, and then which item. `buying` is the log odds that they do.
With few buying the items are independent, and with all their total is fixed. `likeness` is how much more readily they
switch between items than leave.
"""

import numpy as np

from pbexp.common.arrays import Floats
from pbexp.demand.shop.forms.interface import Assortment, Offer, elasticities, elasticity_terms, levels
from pbexp.demand.shop.terms import Named, Term


def terms(items: Assortment) -> list[Term]:
    return [
        Term("level", 10.0, own=True),
        *elasticity_terms(items),
        Term("bend", 0.5, mean=0.8),
        Term("buying", 1.0, mean=-0.3),
        Term("likeness", 0.15, mean=0.1),
        items.cross_term(items.shares),
    ]


def response(coefficients: Named, offer: Offer, items: Assortment) -> Floats:
    # Appeal falls with the log of the price at a bend of 0, and with the price itself at 1.
    bend = coefficients["bend"][:, None]
    bent = (1 - bend) * offer.price + bend * np.expm1(offer.price)
    appeal = elasticities(coefficients, items) * bent + offer.utility
    shelf = ((np.exp(appeal) * offer.on_sale) @ items.shares + 1e-12)[..., None]

    odds, likeness = np.exp(coefficients["buying"][:, None]), coefficients["likeness"][:, None]
    draw = shelf ** (1 - likeness)
    buyers = draw * (1 + odds) / (1 + odds * draw)
    return np.exp(levels(coefficients) + appeal + items.cross_effects(coefficients, offer.price)) * (buyers / shelf)
