"""The errors that pbexp raises on purpose, and the phrases their messages share."""

import shlex
from collections.abc import Iterable, Mapping, Sequence
from difflib import get_close_matches

from pbexp.common.dialect import options, speaking


class PbexpError(Exception):
    """A failure with a message fit for the user. The command line exits with 1."""


class InputError(PbexpError, ValueError):
    """Bad input or usage; the message names the cause and the remedy. The command line exits with 2."""


class PbexpWarning(UserWarning):
    """Data was left out, or read on an assumption. Only Python raises it: the command line prints the same text."""


class NeedsOptions(InputError):
    """Options are missing. Each of `guesses` holds those of one reading; `tried` says that the input reads so."""

    def __init__(self, cause: str, *guesses: Mapping[str, object], tried: bool = False) -> None:
        self.cause, self.guesses, self.tried = cause, [dict(guess) for guess in guesses if guess], tried
        lead = "Choose between these options" if len(self.guesses) > 1 else "If they fit, these options read it"
        super().__init__(f"{cause} {lead}: {' or: '.join(map(options, self.guesses))}" if tried else cause)

    def with_command(self, arguments: Sequence[str]) -> str:
        """The message, ending in the whole command to run for each reading."""
        with speaking("shell"):
            commands = [f"pbexp {shlex.join(arguments)} {options(guess)}" for guess in self.guesses]
        lead = "Choose one, and run" if len(commands) > 1 else "If these options fit, run"
        return f"{self.cause} {lead}: {' or: '.join(commands)}" if self.tried else self.cause


def listing(names: Iterable[object], most: int = 6) -> str:
    """The first few names, quoted, and a count of the rest."""
    quoted = [repr(str(name)) for name in names]
    rest = f" and {len(quoted) - most:,} more" if len(quoted) > most else ""
    return ", ".join(quoted[:most]) + rest


def named(items: Iterable[str], chosen: Iterable[object]) -> str:
    """The chosen items, for a message."""
    names = [name for name, taken in zip(items, chosen, strict=True) if taken]
    return f"item{'s' if len(names) > 1 else ''} {listing(names)}"


def counted(count: int, noun: str) -> str:
    """'1 period', '2 periods'."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def suggestion(given: str, choices: Iterable[str]) -> str:
    """A sentence that offers the nearest choice, or else lists them."""
    by_folded = {choice.casefold(): choice for choice in choices}
    if close := get_close_matches(given.casefold(), by_folded, n=1, cutoff=0.7):
        return f"Did you mean {by_folded[close[0]]!r}?"
    return f"Choose from {listing(by_folded.values(), most=15)}."
