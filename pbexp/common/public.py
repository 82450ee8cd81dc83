"""The boundary between pbexp and a Python program. The command line does not pass through it."""

import inspect
import logging
import warnings
from collections.abc import Callable, Collection, Iterable
from contextvars import ContextVar
from functools import wraps
from typing import ParamSpec, TypeVar

from pbexp.common.dialect import speaking
from pbexp.common.errors import InputError, PbexpWarning, suggestion
from pbexp.common.progress import log

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")
MOST_LINES = 8  # of one warning

_notices: ContextVar[list[str] | None] = ContextVar("notices", default=None)


class UnknownKeyword(InputError, TypeError):
    """It is a TypeError as well, as for any Python function."""


def public(function: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """Its errors spell options as Python does, and all that it gives `notice` of becomes one warning at its caller."""

    @wraps(function)
    def called(*arguments: Arguments.args, **keywords: Arguments.kwargs) -> Result:
        notices: list[str] = []
        token = _notices.set(notices)
        try:
            with speaking("python"):
                result = function(*arguments, **keywords)
        finally:
            _notices.reset(token)
        if lines := list(dict.fromkeys(notices)):
            rest = [f"And {len(lines) - MOST_LINES:,} more: see the result."] if len(lines) > MOST_LINES else []
            warnings.warn("\n".join([*lines[:MOST_LINES], *rest]), PbexpWarning, stacklevel=2)
        return result

    return called


def notice(messages: Iterable[str]) -> None:
    """Add to the warning of the public function that is running, if any is."""
    if (notices := _notices.get()) is not None:
        notices.extend(messages)


def require_keywords(function: Callable[..., object], given: Iterable[str], further: Collection[str] = ()) -> None:
    """Each keyword must be one of the function's own, or one of the `further` ones that it passes on."""
    if unknown := [name for name in given if name not in further]:
        own = [name for name, each in inspect.signature(function).parameters.items() if each.kind != each.VAR_KEYWORD]
        for name in (name for name in unknown if name not in own):
            raise UnknownKeyword(f"{function.__name__}() takes no {name!r}. {suggestion(name, [*own, *further])}")


def _divert(record: logging.LogRecord) -> bool:
    """Within a public function, a logged warning is a notice."""
    if _notices.get() is None or record.levelno < logging.WARNING:
        return True
    notice([record.getMessage()])
    return False


log.addFilter(_divert)
