"""HiGHS prints the odd line of its own, whatever its options, which would spoil JSON or CSV on standard output."""

import ctypes
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from threading import Lock

_OUTPUT = 1
_lock = Lock()


@contextmanager
def quietly() -> Iterator[None]:
    """Discard what compiled code writes to standard output."""
    c_library = ctypes.CDLL("ucrtbase" if sys.platform == "win32" else None)
    with _lock, Path(os.devnull).open("wb") as nowhere:
        c_library.fflush(None)
        saved = os.dup(_OUTPUT)
        try:
            os.dup2(nowhere.fileno(), _OUTPUT)
            yield
        finally:
            c_library.fflush(None)
            os.dup2(saved, _OUTPUT)
            os.close(saved)
