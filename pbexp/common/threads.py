"""One BLAS thread, since the last digits of a matrix product depend on how many threads share it."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache

import numpy  # noqa: F401  (its BLAS must be loaded to be found)
from threadpoolctl import ThreadpoolController

_turn = threading.RLock()


@cache
def _blas() -> ThreadpoolController:
    return ThreadpoolController().select(user_api="blas")


@contextmanager
def one_thread() -> Iterator[None]:
    """Limit BLAS meanwhile. Threads take turns at that, unless it has only one thread anyway.

    The limit can be the whole process's, and yet only the thread that set it can lift it.
    """
    with _turn:
        if any(library["num_threads"] != 1 for library in _blas().info()):
            with _blas().limit(limits=1):
                yield
            return
    yield
