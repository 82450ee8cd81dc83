"""Where options are missing, find all of them at once, by trying the likeliest until the file reads."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any, TypeAlias

from pbexp.common import dialect
from pbexp.common.errors import InputError, NeedsOptions
from pbexp.reading.notes import taking_notes
from pbexp.reading.options import ReadOptions

Guess: TypeAlias = dict[str, Any]  # values for some fields of ReadOptions

_MOST_READINGS = 4  # each takes a pass over the file, and a longer list of commands is no help


def completed(error: NeedsOptions, options: ReadOptions, attempt: Callable[[ReadOptions], object]) -> InputError:
    """The error, with every further option that `attempt` asks for once it has those before."""
    working: list[Guess] = []
    failing: list[tuple[Guess, InputError]] = []
    pending = list(error.guesses)
    while pending and len(working) + len(failing) < _MOST_READINGS:
        guess = pending.pop(0)
        fault = _fault(attempt, options, guess)
        if fault is None:
            working.append(guess)
        elif further := _further(guess, fault):
            pending = [*further, *pending]
        else:
            failing.append((guess, fault))
    if working:
        return NeedsOptions(str(error), *working, tried=True)
    if not failing:
        return InputError(str(error))
    guess, fault = failing[0]
    return InputError(f"{error} With {dialect.options(guess)}, this remains: {fault}")


def _further(guess: Guess, fault: InputError) -> list[Guess]:
    """The guess with each answer to its fault. An option that it has may only gain columns, so that trying ends."""

    def extends(more: Guess) -> bool:
        return all(name not in guess or str(value).startswith(f"{guess[name]},") for name, value in more.items())

    return [guess | more for more in fault.guesses if extends(more)] if isinstance(fault, NeedsOptions) else []


def _fault(attempt: Callable[[ReadOptions], object], options: ReadOptions, guess: Guess) -> InputError | None:
    """What stops a trial, whose notes are not for the user."""
    try:
        with taking_notes(aloud=False):
            attempt(replace(options, **guess))
    except InputError as error:
        return error
    return None
