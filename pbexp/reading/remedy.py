"""Where options are missing, find all of them at once, by trying the likeliest until the file reads."""

from collections.abc import Callable
from dataclasses import replace
from logging import LogRecord
from typing import Any

from pbexp.common.errors import InputError, NeedsOptions
from pbexp.common.progress import log
from pbexp.reading.options import ReadOptions


def completed(error: NeedsOptions, options: ReadOptions, attempt: Callable[[ReadOptions], object]) -> InputError:
    """The error, with every further option that `attempt` asks for once it has those before."""
    guesses: dict[str, Any] = {}
    last: InputError | None = error
    while isinstance(last, NeedsOptions) and last.guess.items() - guesses.items() and len(guesses) < 8:
        if any(name in guesses and name != "store" for name in last.guess):
            break
        guesses |= last.guess
        last = _fault(attempt, options, guesses)
    if last is None:
        return NeedsOptions(str(error), guesses, tried=True)
    if not guesses:
        return InputError(str(error))
    return InputError(f"{error} With {NeedsOptions('', guesses).flags}, this remains: {last}")


def _fault(
    attempt: Callable[[ReadOptions], object], options: ReadOptions, guesses: dict[str, Any]
) -> InputError | None:
    """What stops a trial, whose notes are not for the user."""

    def unheard(_: LogRecord) -> bool:
        return False

    log.addFilter(unheard)
    try:
        attempt(replace(options, **guesses))
    except InputError as error:
        return error
    finally:
        log.removeFilter(unheard)
    return None
