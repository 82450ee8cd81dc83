"""A checksum of a function or an object that has no file, such as one from a notebook."""

import dis
import inspect
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

from joblib.hashing import NumpyHasher

from pbexp.common.own_code import is_own, is_own_module


def checksum_of(value: object) -> str:
    """A SHA-256 of the value, with the own code and the variables that it uses, wherever those were typed."""
    return str(_CodeHasher("sha256").hash(value))


class _CodeHasher(NumpyHasher):  # type: ignore[misc]
    """joblib's hash is the same in every process, but knows functions and classes only by their names."""

    def reducer_override(self, value: Any) -> Any:
        contents = _contents(value)
        return NotImplemented if contents is None else (list, (), contents)  # as state, which may refer to the value


def _contents(value: Any) -> list[object] | None:
    """What decides the behaviour of code, without its place in a file. None for data and for the libraries' code."""
    if isinstance(value, CodeType):
        return [value.co_code, value.co_consts, value.co_names]
    if isinstance(value, ModuleType):
        return [Path(str(value.__file__)).read_bytes() if is_own_module(value) else value.__name__]
    if isinstance(value, FunctionType) and (is_own(value) or "<" in value.__qualname__):
        return [value.__code__, value.__defaults__, value.__kwdefaults__, vars(value), list(_variables(value))]
    if isinstance(value, type):
        if not is_own(value):
            return None
        members = {name: each for name, each in vars(value).items() if callable(each) or not name.startswith("__")}
        return [value.__bases__, {name: each for name, each in members.items() if name != "_abc_impl"}]
    if isinstance(value, property):
        return [value.fget]
    if not isinstance(value, FunctionType) and inspect.getattr_static(value, "__wrapped__", None) is not None:
        return [value.__wrapped__]  # cached, compiled, or a static method
    return None


def _variables(function: FunctionType) -> Iterator[object]:
    """The values of those that it reads from enclosing functions and from its module."""
    for cell in function.__closure__ or ():
        with suppress(ValueError):  # not assigned yet
            yield cell.cell_contents
    yield from (function.__globals__[name] for name in _names(function.__code__) if name in function.__globals__)


def _names(code: CodeType) -> Iterator[str]:
    """The global names that the code reads, also in the functions within it."""
    yield from (step.argval for step in dis.get_instructions(code) if step.opname in ("LOAD_GLOBAL", "LOAD_NAME"))
    for inner in code.co_consts:
        if isinstance(inner, CodeType):
            yield from _names(inner)
