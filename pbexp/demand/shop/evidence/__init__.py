"""Pasts in which only some changes of price are trusted: those that an instrument explains, or that a trial drew.

The fit takes its derivatives at the trusted prices and its residuals at the actual ones. Its steps then solve the
equations of instrumental variables, which for a straight line are those of two-stage least squares.
"""

from pbexp.common.errors import InputError
from pbexp.demand.plan import Plan
from pbexp.demand.shop.averaging import ModelAverage
from pbexp.demand.shop.design import Past
from pbexp.demand.shop.evidence.instrument import Instrumented
from pbexp.demand.shop.evidence.trial import Tried
from pbexp.demand.shop.forms import FORMS
from pbexp.demand.shop.panel import Panel

__all__ = ["Instrumented", "Tried", "trusted_model"]

OPEN_MIND = 0.1  # added to the weight that history gives each form


def trusted_model(panel: Panel, trial: Plan | None, form: str | None) -> ModelAverage:
    """The model by a trial, or else by the sales' instruments, or else by history.

    Trusted changes of price are too few to show the form of demand, so that much is still asked of history.
    """
    instruments = panel.sales.instruments
    if trial is not None and instruments:
        raise InputError("A trial needs no instrument. Leave out --instrument, or --trial.")
    past: Tried | Instrumented
    if trial is not None:
        past = Tried.under(panel, trial, form)
    else:
        history = ModelAverage.of(Past.of(panel), form)
        if not instruments:
            return history
        past = Instrumented.by(history, instruments.values())
    forms = past.history.forms if past.history else {}
    return ModelAverage.of(past, form, {name: forms.get(name, 0) + OPEN_MIND for name in FORMS})
