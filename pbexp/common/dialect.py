"""An option as its reader would type it: `--by shop` in a shell, and `by='shop'` in Python."""

import shlex
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Literal, TypeAlias

Dialect: TypeAlias = Literal["shell", "python"]

_FLAGS = {"rules": "rule"}  # where the flag is not the keyword with dashes
_WITH_COMMAS = ("items",)  # any other list repeats its flag

_dialect: ContextVar[Dialect] = ContextVar("dialect", default="python")


def dialect() -> Dialect:
    """Python's, unless the command line is running."""
    return _dialect.get()


@contextmanager
def speaking(chosen: Dialect) -> Iterator[None]:
    token = _dialect.set(chosen)
    try:
        yield
    finally:
        _dialect.reset(token)


def option(keyword: str, value: object = None) -> str:
    """An option by its Python keyword, alone or with a value, ready to paste. A switch has the value True."""
    if dialect() == "python":
        return f"{keyword}=" + ("" if value is None else repr(list(value) if isinstance(value, tuple) else value))
    flag = "--" + _FLAGS.get(keyword, keyword).replace("_", "-")
    if value is None or value is True:
        return flag
    if isinstance(value, Mapping):
        value = ",".join(f"{name}={each}" for name, each in value.items())
    values = [str(each) for each in value] if isinstance(value, list | tuple) else [str(value)]
    values = [",".join(values)] if keyword in _WITH_COMMAS else values
    return " ".join(f"{flag} {shlex.quote(each) if each.isprintable() else repr(each)}" for each in values)


def options(values: Mapping[str, object]) -> str:
    """Several options in a row."""
    return (", " if dialect() == "python" else " ").join(option(*each) for each in values.items())


def command(name: str) -> str:
    """A command that is a public function too."""
    return f"pbexp.{name}()" if dialect() == "python" else f"`pbexp {name}`"
