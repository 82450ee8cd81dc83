"""The errors that pbexp raises on purpose, and the phrases their messages share."""

import shlex
from collections.abc import Iterable, Mapping
from difflib import get_close_matches


class PbexpError(Exception):
    """A failure with a message fit for the user. The command line exits with 1."""


class InputError(PbexpError, ValueError):
    """Bad input or usage; the message names the cause and the remedy. The command line exits with 2."""


class PbexpWarning(UserWarning):
    """Data was left out, or read on an assumption. Only Python raises it: the command line prints the same text."""


class NeedsOptions(InputError):
    """Options are missing. `guess` holds the likeliest, by name, and `tried` says that the input reads with them."""

    def __init__(self, cause: str, guess: Mapping[str, str] | None = None, tried: bool = False) -> None:
        self.cause, self.guess, self.tried = cause, dict(guess or {}), tried
        super().__init__(f"{cause} If they fit, these options read it: {self.flags}" if tried else cause)

    @property
    def flags(self) -> str:
        """The guess, ready to paste into a shell."""
        return " ".join(f"--{name} {as_argument([value])}" for name, value in self.guess.items())

    def with_command(self, arguments: Iterable[str]) -> str:
        """The message, ending in the whole command to run."""
        command = f"pbexp {shlex.join(arguments)} {self.flags}"
        return f"{self.cause} If these options fit, run: {command}" if self.tried else self.cause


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


def as_argument(names: Iterable[str]) -> str:
    """Names as the value of an option, ready to paste into a shell."""
    value = ",".join(names)
    return shlex.quote(value) if value.isprintable() else repr(value)


def suggestion(given: str, choices: Iterable[str]) -> str:
    """A sentence that offers the nearest choice, or else lists them."""
    by_folded = {choice.casefold(): choice for choice in choices}
    if close := get_close_matches(given.casefold(), by_folded, n=1, cutoff=0.7):
        return f"Did you mean {by_folded[close[0]]!r}?"
    return f"Choose from {listing(by_folded.values(), most=15)}."
