"""Suspect data does not count. One pass before the fit leaves it out or models it, and says which."""

from pbexp.demand.shop.screening.screen import screened
from pbexp.demand.shop.screening.sheet import Sheet

__all__ = ["Sheet", "screened"]
