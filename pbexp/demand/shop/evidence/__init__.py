"""Pasts in which only some changes of price are trusted: those that an instrument explains, or that a trial drew.

The fit takes its derivatives at the trusted prices and its residuals at the actual ones. Its steps then solve the
equations of instrumental variables, which for a straight line are those of two-stage least squares.
"""

from pbexp.common.errors import InputError
from pbexp.demand.plan import Plan
from pbexp.demand.shop.design import Past
from pbexp.demand.shop.evidence.instrument import Instrumented
from pbexp.demand.shop.evidence.trial import Tried
from pbexp.demand.shop.model import ShopModel
from pbexp.demand.shop.panel import Panel
from pbexp.demand.shop.shapes import SHAPES

__all__ = ["Instrumented", "Tried", "trusted_model"]

OPEN_MIND = 0.1  # added to the weight that history gives each shape


def trusted_model(panel: Panel, trial: Plan | None, shape: str | None) -> ShopModel:
    """The model by a trial, or else by the sales' instruments, or else by history.

    Trusted changes of price are too few to show the shape of demand, so that much is still asked of history.
    """
    instruments = panel.sales.instruments
    if trial is not None and instruments:
        raise InputError("A trial needs no instrument. Leave out --instrument, or --trial.")
    past: Tried | Instrumented
    if trial is not None:
        past = Tried.under(panel, trial, shape)
    else:
        history = ShopModel.of(Past.of(panel), shape)
        if not instruments:
            return history
        past = Instrumented.by(history, instruments.values())
    shapes = past.history.shapes if past.history else {}
    return ShopModel.of(past, shape, {name: shapes.get(name, 0) + OPEN_MIND for name in SHAPES})
