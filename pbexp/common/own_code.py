"""Code that no package installed: telling it from the libraries, and packing it for a worker."""

import io
import marshal
import os
import sys
import threading
from collections.abc import Callable
from contextlib import ExitStack
from functools import lru_cache
from pathlib import Path
from types import CodeType, ModuleType
from typing import Any

import cloudpickle

_PBEXP, _STANDARD_LIBRARY = f"{Path(__file__).parents[1]}{os.sep}", f"{Path(os.__file__).parent}{os.sep}"
_registering = threading.Lock()  # cloudpickle has one list of modules for the whole process


def is_own_file(filename: str) -> bool:
    """Whether code from this file, or notebook cell, belongs to neither Python, pbexp nor an installed package."""
    installed = any(f"{os.sep}{name}{os.sep}" in filename for name in ("site-packages", "dist-packages"))
    return not (installed or filename.startswith((_STANDARD_LIBRARY, _PBEXP, "<frozen")) or filename.endswith(".pyx"))


def own_modules() -> dict[str, ModuleType]:
    """The imported modules that a worker elsewhere could not import."""
    return {name: module for name, module in sys.modules.copy().items() if is_own_module(module)}


def is_own_module(module: object) -> bool:
    if not issubclass(type(module), ModuleType):
        return False
    filename = object.__getattribute__(module, "__dict__").get("__file__")  # a plain getattr would wake lazy modules
    return isinstance(filename, str) and filename.endswith(".py") and is_own_file(filename)


def is_own(definition: object) -> bool:
    """Of a function or class. One from a notebook is in `__main__`, and a plug-in's file is in no imported module."""
    home = getattr(definition, "__module__", None)
    return home == "__main__" or home not in sys.modules or is_own_module(sys.modules[home])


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
        if hasattr(type(value), "cache_info") and is_own(value):
            return _cached, (value.__wrapped__, value.cache_parameters())
        return super().reducer_override(value)


def _cached(function: Callable[..., Any], parameters: dict[str, Any]) -> Callable[..., Any]:
    return lru_cache(**parameters)(function)
