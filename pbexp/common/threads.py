"""One BLAS thread, since the last digits of a matrix product depend on how many threads share it."""

from contextlib import AbstractContextManager
from functools import cache
from typing import Any, cast

import numpy  # noqa: F401  (its BLAS must be loaded to be found)
from threadpoolctl import ThreadpoolController

_controller = cache(ThreadpoolController)


def one_thread() -> AbstractContextManager[Any]:
    return cast(AbstractContextManager[Any], _controller().limit(limits=1, user_api="blas"))
