"""Profitable price bounds from past prices and sales.

The names in `__all__` are the public interface. They load on first use, so that `pbexp --help` is quick.
"""

from pkgutil import resolve_name
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from pbexp.api.answer import Answer
    from pbexp.api.backtesting import Backtest, backtest
    from pbexp.api.estimating import estimate_bounds
    from pbexp.api.fitting import fit
    from pbexp.api.functions import recommend
    from pbexp.api.model import DemandModel
    from pbexp.api.recommendation import Recommendation
    from pbexp.api.reviewing import Review, review
    from pbexp.api.scoring import cross_validated_revenue
    from pbexp.api.sweeping import sweep
    from pbexp.api.tables import read_history, read_sales
    from pbexp.common.errors import InputError, PbexpError, PbexpWarning
    from pbexp.demand.linear.model import maximise_revenue
    from pbexp.markets.synthetic import generate
    from pbexp.sales.history import History
    from pbexp.sales.sales import Sales

__version__ = "0.4.0"
__all__ = [
    "Answer",
    "Backtest",
    "DemandModel",
    "History",
    "InputError",
    "PbexpError",
    "PbexpWarning",
    "Recommendation",
    "Review",
    "Sales",
    "backtest",
    "cross_validated_revenue",
    "estimate_bounds",
    "fit",
    "generate",
    "maximise_revenue",
    "read_history",
    "read_sales",
    "recommend",
    "review",
    "sweep",
]

_HOMES = {
    "Answer": "api.answer",
    "Backtest": "api.backtesting",
    "DemandModel": "api.model",
    "History": "sales.history",
    "InputError": "common.errors",
    "PbexpError": "common.errors",
    "PbexpWarning": "common.errors",
    "Recommendation": "api.recommendation",
    "Review": "api.reviewing",
    "Sales": "sales.sales",
    "backtest": "api.backtesting",
    "cross_validated_revenue": "api.scoring",
    "estimate_bounds": "api.estimating",
    "fit": "api.fitting",
    "generate": "markets.synthetic",
    "maximise_revenue": "demand.linear.model",
    "read_history": "api.tables",
    "read_sales": "api.tables",
    "recommend": "api.functions",
    "review": "api.reviewing",
    "sweep": "api.sweeping",
}


def __getattr__(name: str) -> object:
    if name not in _HOMES:
        raise AttributeError(f"module 'pbexp' has no attribute {name!r}")
    return resolve_name(f"pbexp.{_HOMES[name]}:{name}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
