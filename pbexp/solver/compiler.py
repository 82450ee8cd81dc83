"""Compiling marked functions. This is the only module that imports numba."""

from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from types import FunctionType
from typing import Any

import numba
from numba.core import event

from pbexp.common.progress import log
from pbexp.solver.cache import find_folder
from pbexp.solver.jit import OPTIONS

COMMON = {"error_model": "numpy", "nogil": True, "no_cfunc_wrapper": True, "no_rewrites": True}

DISABLED = bool(numba.config.DISABLE_JIT)  # by NUMBA_DISABLE_JIT

_FOLDER = find_folder()
_entries: set[object] = set()
_helpers: set[object] = set()


def _dispatcher(function: Callable[..., Any], **options: object) -> Any:
    """Numba's version of a copy of the function, for which each marked name means a compiled function."""
    names = dict(function.__globals__)
    for name in function.__code__.co_names:
        if isinstance(names.get(name), FunctionType) and names[name] in OPTIONS:
            names[name] = _helper(names[name])
    return numba.njit(FunctionType(function.__code__, names), **COMMON, **OPTIONS[function], **options)


@cache
def _helper(function: Callable[..., Any]) -> Any:
    dispatcher = _dispatcher(function, no_cpython_wrapper=True)
    _helpers.add(dispatcher)
    return dispatcher


def entry(function: Callable[..., Any], cached: bool = True) -> Any:
    """What Python can call. It is compiled, or read from the cache, at its first call."""
    dispatcher = _dispatcher(function)
    _entries.add(dispatcher)
    if cached and _FOLDER:
        previous, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(_FOLDER)
        try:
            with suppress(RuntimeError):  # numba finds no source file, or cannot write after all
                dispatcher.enable_caching()
        finally:
            numba.config.CACHE_DIR = previous
    return dispatcher


def without_cache(failed: Any, function: Callable[..., Any], arguments: tuple[object, ...]) -> Any:
    """What to call in place of an entry that failed. Its files are removed, so that a later process writes new ones."""
    if failed.stats.cache_path:
        with suppress(OSError):
            for path in Path(failed.stats.cache_path).glob(f"*.{function.__name__}-*"):
                path.unlink()
    only_unsaved = tuple(map(numba.typeof, arguments)) in failed.signatures
    return failed if only_unsaved else entry(function, cached=False)


class _Listener(event.Listener):  # type: ignore[misc]
    """Hears of all that numba compiles, a host program's functions too, while numba holds its lock.

    It explains the pause of the first entry. And it has helpers optimised only lightly: numba optimises a function
    again as part of each caller, and only the entry's result is ever run.
    """

    def __init__(self) -> None:
        self.announced = False
        self.settings: list[tuple[int, bool]] = []

    def on_start(self, compilation: Any) -> None:
        dispatcher = compilation.data["dispatcher"]
        if dispatcher in _helpers:
            self.settings.append((numba.config.OPT, numba.config.LOOP_VECTORIZE))
            numba.config.OPT, numba.config.LOOP_VECTORIZE = type(numba.config.OPT)(1), False
        elif dispatcher in _entries and not self.announced:
            self.announced = True
            outlook = "later runs start at once" if _FOLDER else "set NUMBA_CACHE_DIR to a writable folder to keep it"
            log.info("Compiling the solver, which takes some seconds; %s.", outlook)

    def on_end(self, compilation: Any) -> None:
        if compilation.data["dispatcher"] in _helpers:
            numba.config.OPT, numba.config.LOOP_VECTORIZE = self.settings.pop()


_LISTENER = _Listener()
event.register("numba:compile", _LISTENER)
