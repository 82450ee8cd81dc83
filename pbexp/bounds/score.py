"""Algorithm 2: what a way of setting prices earns on periods that it has not seen."""

from typing import TypeAlias

import numpy as np

from pbexp.common.arrays import Floats
from pbexp.demand.blackbox import AnyStack, BlackBoxDemand, earnings_at

Judges: TypeAlias = AnyStack | BlackBoxDemand  # a model for each fold, or one for all


def held_out_earnings(prices: Floats, judges: Judges, costs: Floats) -> Floats:
    """Eq. 12, for several candidates at once.

    `prices[k, c]` is the price list that candidate c sets without fold k.
    """
    return np.asarray(earnings_at(judges, prices, costs).mean(axis=0))
