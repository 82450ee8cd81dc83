"""Compilation with numba, and a disk cache that is never stale and never required."""

import hashlib
import os
import tempfile
from collections.abc import Callable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import event

from pbexp.common.progress import log

Function = TypeVar("Function", bound=Callable[..., Any])

_HERE = Path(__file__).parent


def _cache_roots() -> Iterator[Path]:
    if numba.config.CACHE_DIR:
        yield Path(numba.config.CACHE_DIR)
    yield _HERE / "__pycache__"
    with suppress(RuntimeError):  # no home folder
        yield Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "pbexp"
    with suppress(OSError, AttributeError):  # no temporary folder, or no user ids
        private = Path(tempfile.gettempdir()) / f"pbexp-{os.getuid()}"
        private.mkdir(mode=0o700, exist_ok=True)
        status = private.lstat()
        if status.st_uid == os.getuid() and not status.st_mode & 0o077:  # the cache is code: trust only our own
            yield private


def _cache_folder() -> str:
    """A writable folder named after all the solver's sources, since numba misses edits to a callee's file."""
    digest = hashlib.sha256(b"".join(path.read_bytes() for path in sorted(_HERE.glob("*.py")))).hexdigest()
    for root in _cache_roots():
        folder = root / f"solver-{digest[:16]}"
        with suppress(OSError):
            folder.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
            return str(folder)
    return ""


_CACHE = _cache_folder()


def _compile(function: Function, **options: object) -> Function:
    previous, numba.config.CACHE_DIR = numba.config.CACHE_DIR, _CACHE  # read once, as a function is decorated
    try:
        dispatcher = numba.njit(function, cache=bool(_CACHE), error_model="numpy", no_cfunc_wrapper=True, **options)
        return cast(Function, dispatcher)
    finally:
        numba.config.CACHE_DIR = previous


def compiled(function: Function) -> Function:
    """Compile a function that may allocate arrays."""
    return _compile(function, _nrt=True, nogil=True)


def kernel(function: Function) -> Function:
    """Compile a function that allocates nothing, and so can do without reference counting."""
    return _compile(function, _nrt=False, nogil=True)


def inlined(function: Function) -> Function:
    """Compile a function into its callers. Only then can one that takes a function be cached."""
    return _compile(function, inline="always")


class _Announcer(event.Listener):  # type: ignore[misc]
    """Explains the pause the first time that any of the solver is compiled rather than loaded."""

    announced = False

    def on_start(self, compilation: Any) -> None:
        if not self.announced and compilation.data["dispatcher"].py_func.__module__.startswith(__package__):
            self.announced = True
            outlook = "later runs start at once" if _CACHE else "set NUMBA_CACHE_DIR to a writable folder to keep it"
            log.info("Compiling the solver, which takes some seconds; %s.", outlook)

    def on_end(self, compilation: Any) -> None:
        """Nothing to say."""


event.register("numba:compile", _Announcer())
