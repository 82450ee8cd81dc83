"""Where options are missing, find all of them at once, by trying the likeliest until the file reads."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any, TypeAlias

from pbexp.common import dialect
from pbexp.common.errors import InputError, NeedsOptions
from pbexp.reading.notes import taking_notes
from pbexp.reading.options import ReadOptions

Guess: TypeAlias = dict[str, Any]  # values for some fields of ReadOptions

_MOST_READINGS = 4  # a longer list of commands is no help
_MOST_TRIALS = 16  # each takes a pass over the file


def completed(error: NeedsOptions, options: ReadOptions, attempt: Callable[[ReadOptions], object]) -> InputError:
    """The error, with every further option that `attempt` asks for once it has those before."""
    working: list[Guess] = []
    failing: list[tuple[Guess, InputError]] = []
    pending = list(error.guesses)
    tried: list[Guess] = []
    while pending and len(working) < _MOST_READINGS and len(tried) < _MOST_TRIALS:
        tried.append(guess := pending.pop(0))
        if (fault := _fault(attempt, options, guess)) is None:
            working.append(guess)
            continue
        further = [guess | more for more in fault.guesses] if isinstance(fault, NeedsOptions) else []
        if further := [each for each in further if each not in (*tried, *pending)]:
            pending = [*further, *pending]
        else:
            failing.append((guess, fault))
    if working:
        return NeedsOptions(str(error), *working, tried=True)
    if not failing:
        return InputError(str(error))
    guess, fault = failing[0]
    return InputError(f"{error} With {dialect.options(guess)}, this remains: {fault}")


def _fault(attempt: Callable[[ReadOptions], object], options: ReadOptions, guess: Guess) -> InputError | None:
    """What stops a trial, whose notes are not for the user."""
    try:
        with taking_notes(aloud=False):
            attempt(replace(options, **guess))
    except InputError as error:
        return error
    return None
