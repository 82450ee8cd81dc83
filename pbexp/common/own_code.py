"""Code that no package installed: telling it from the libraries, packing it for a worker, and taking its checksum."""

import dis
import inspect
import io
import marshal
import sys
import sysconfig
import threading
from collections.abc import Callable, Iterator
from contextlib import ExitStack, suppress
from functools import lru_cache
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

import cloudpickle
from joblib.hashing import NumpyHasher

_PBEXP, _STANDARD_LIBRARY = Path(__file__).parents[1], Path(sysconfig.get_path("stdlib"))
_registering = threading.Lock()  # cloudpickle has one list of modules for the whole process


def is_own_file(filename: str) -> bool:
    """Whether code from this file, or notebook cell, belongs to neither Python, pbexp nor an installed package."""
    path = Path(filename)
    installed = {"site-packages", "dist-packages"} & set(path.parts) or path.is_relative_to(_STANDARD_LIBRARY)
    compiled = filename.startswith("<frozen") or path.suffix in (".pyx", ".so", ".pyd")
    return not (installed or compiled or path.is_relative_to(_PBEXP))


def own_modules() -> dict[str, ModuleType]:
    """The imported modules that a worker elsewhere could not import."""
    return {name: module for name, module in sys.modules.copy().items() if _is_own_module(module)}


def _is_own_module(module: object) -> bool:
    filename = inspect.getattr_static(module, "__file__", None)  # a plain getattr would wake lazy modules
    return isinstance(filename, str) and filename.endswith(".py") and is_own_file(filename)


def _is_own(definition: object) -> bool:
    """Of a function or class. One from a notebook is in `__main__`, and a plug-in's file is in no imported module."""
    home = getattr(definition, "__module__", None)
    return home == "__main__" or home not in sys.modules or _is_own_module(sys.modules[home])


def packed(value: object) -> bytes:
    """A pickle that holds all the own code that the value uses, and refers to the libraries by name."""
    with _registering, ExitStack() as afterwards, io.BytesIO() as file:
        registered = cloudpickle.list_registry_pickle_by_value()
        for module in set(own_modules().values()):
            if module.__name__ in sys.modules and module.__name__ not in registered:
                cloudpickle.register_pickle_by_value(module)
                afterwards.callback(cloudpickle.unregister_pickle_by_value, module)
        _Packer(file).dump(value)
        return file.getvalue()


class _Packer(cloudpickle.Pickler):  # type: ignore[misc]
    def reducer_override(self, value: Any) -> Any:
        """cloudpickle would drop the name of the code's file, and refer to a cached function by its name."""
        if isinstance(value, CodeType):
            return marshal.loads, (marshal.dumps(value),)
        if hasattr(type(value), "cache_info") and _is_own(value):
            return _cached, (value.__wrapped__, value.cache_parameters())
        return super().reducer_override(value)


def _cached(function: Callable[..., Any], parameters: dict[str, Any]) -> Callable[..., Any]:
    return lru_cache(**parameters)(function)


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
        return [Path(str(value.__file__)).read_bytes() if _is_own_module(value) else value.__name__]
    if isinstance(value, FunctionType) and (_is_own(value) or "<" in value.__qualname__):
        return [value.__code__, value.__defaults__, value.__kwdefaults__, vars(value), list(_variables(value))]
    if isinstance(value, type):
        if not _is_own(value):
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
