"""The demand model behind `recommend`. docs/model.md states it, and numbers in brackets here are its equations.

Other packages use only the names below, of which `FittedModel` is the way in. It is fitted to a `Panel`. Behind it,
`evidence` says which price changes to trust, `design` what is fitted, `fitting` fits one functional form and
`averaging` weighs the forms. `assumptions` has every prior.
"""

from pbexp.demand.shop.assumptions import ASSUMED
from pbexp.demand.shop.conditions import DIP_REACH
from pbexp.demand.shop.drivers import FLOOR, Driver
from pbexp.demand.shop.estimates import Estimates
from pbexp.demand.shop.evidence.base import EvidenceKind
from pbexp.demand.shop.experiment import Experiment
from pbexp.demand.shop.folds import Fold, trained_demand
from pbexp.demand.shop.forecast import Z_90, Forecast
from pbexp.demand.shop.model import MANY_ITEMS, FittedModel, Specification
from pbexp.demand.shop.near_optimality import Pricing
from pbexp.demand.shop.past import Past
from pbexp.demand.shop.preposterior import Preposterior
from pbexp.demand.shop.today import Today
from pbexp.demand.shop.weighing import Weighed

__all__ = [
    "ASSUMED",
    "DIP_REACH",
    "FLOOR",
    "MANY_ITEMS",
    "Z_90",
    "Driver",
    "Estimates",
    "EvidenceKind",
    "Experiment",
    "FittedModel",
    "Fold",
    "Forecast",
    "Past",
    "Preposterior",
    "Pricing",
    "Specification",
    "Today",
    "Weighed",
    "trained_demand",
]
