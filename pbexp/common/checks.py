"""Checks of single options, each with the one message that the user needs."""

import math
from collections.abc import Collection
from numbers import Integral, Real

from pbexp.common.errors import InputError, suggestion

MAX_SEED = 2**32 - 1


def _span(low: float, high: float) -> str:
    return f"of at least {low:,}" if high == math.inf else f"from {low:,} to {high:,}"


def require_whole(name: str, value: object, low: int, high: float = math.inf) -> None:
    if isinstance(value, bool) or not isinstance(value, Integral) or not low <= int(value) <= high:
        raise InputError(f"{name} must be a whole number {_span(low, high)}, not {value!r}.")


def require_number(name: str, value: object, low: float, high: float = math.inf) -> None:
    if (
        isinstance(value, bool)
        or not isinstance(value, Real)
        or not (math.isfinite(value) and low <= float(value) <= high)
    ):
        hint = " Write a fraction: 0.9, not 90." if high == 1 and isinstance(value, Real) and float(value) > 2 else ""
        raise InputError(f"{name} must be a number {_span(low, high)}, not {value!r}.{hint}")


def require_choice(name: str, value: object, choices: Collection[str]) -> None:
    if not isinstance(value, str) or value not in choices:
        raise InputError(f"There is no {name} {value!r}. {suggestion(str(value), choices)}")
