"""Suspect data does not count. One pass before the fit leaves it out or models it, and says which."""

from pbexp.panel.screening.screen import screened
from pbexp.panel.screening.sheet import Sheet

__all__ = ["Sheet", "screened"]
