"""The demand model behind `recommend`. docs/model.md states it, and numbers in brackets here are its equations.

Other packages use only the names below, of which `FittedModel` is the way in. Behind it, `panel` lays the sales out as
period × store × item, `evidence` says which price changes to trust, `design` what is fitted, `fitting` fits one
functional form and `averaging` weighs the forms. `assumptions` has every prior and threshold.
"""

from pbexp.demand.shop.assumptions import ASSUMED
from pbexp.demand.shop.cubes import laid_out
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
from pbexp.demand.shop.promotions import on_offer
from pbexp.demand.shop.screening.screen import FOR_A_REVIEW, screened
from pbexp.demand.shop.standing import Standing
from pbexp.demand.shop.today import Today
from pbexp.demand.shop.tolerances import TOLERATED
from pbexp.demand.shop.weighing import Weighed

__all__ = [
    "ASSUMED",
    "FLOOR",
    "FOR_A_REVIEW",
    "MANY_ITEMS",
    "TOLERATED",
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
    "Standing",
    "Today",
    "Weighed",
    "laid_out",
    "on_offer",
    "screened",
    "trained_demand",
]
