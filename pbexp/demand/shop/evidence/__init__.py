"""Pasts in which only some changes of price are trusted: those that an instrument explains, or that a trial drew.

The fit takes its derivatives at the trusted prices and its residuals at the actual ones. Its steps then solve the
equations of instrumental variables, which for a straight line are those of two-stage least squares.
"""

from pbexp.common.errors import InputError
from pbexp.demand.plan import Plan
from pbexp.demand.shop.design import Past
from pbexp.demand.shop.evidence.instrument import Instrumented
from pbexp.demand.shop.evidence.trial import Tried
from pbexp.demand.shop.panel import Panel

__all__ = ["Instrumented", "Tried", "trusted"]


def trusted(panel: Panel, trial: Plan | None) -> Past:
    """The past as a trial shows it, or else as the sales' instruments do, or else as it is."""
    if trial is None:
        return Instrumented.under(Past.of(panel)) if panel.sales.instruments else Past.of(panel)
    if panel.sales.instruments:
        raise InputError("A trial needs no instrument. Leave out --instrument, or --trial.")
    return Tried.under(panel, trial)
