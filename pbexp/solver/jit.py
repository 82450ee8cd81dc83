"""Marks on the functions that numba compiles. A mark changes nothing, and numba loads when an entry is first called.

A marked function uses only IEEE arithmetic, in the order written. So it gives the same bits whether it is compiled or
interpreted, and on every processor.
"""

from collections.abc import Callable
from typing import Any, ClassVar, Generic, ParamSpec, TypeVar

import numpy as np

Function = TypeVar("Function", bound=Callable[..., Any])
Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")

OPTIONS: dict[Callable[..., Any], dict[str, object]] = {}  # numba's, for each marked function


def _mark(**options: object) -> Callable[[Function], Function]:
    def mark(function: Function) -> Function:
        OPTIONS[function] = options
        return function

    return mark


compiled = _mark(_nrt=True)  # may allocate arrays
kernel = _mark(_nrt=False)  # allocates nothing, and so can do without reference counting
inlined = _mark(_nrt=False, forceinline=True)  # a kernel whose call would cost as much as its work
generic = _mark(inline="always")  # takes a function, and can be cached only as a part of its caller


class Entry(Generic[Arguments, Result]):
    """A marked function that Python calls. It is compiled together with all that it calls, and cached on disk."""

    numba_loaded: ClassVar[bool] = False

    def __init__(self, function: Callable[Arguments, Result]) -> None:
        self._function = function
        self._compiled: Callable[Arguments, Result] | None = None

    def __call__(self, *arguments: Arguments.args, **options: Arguments.kwargs) -> Result:
        if self._compiled is None:
            from pbexp.solver import compiler

            if compiler.DISABLED:
                return self.interpreted(*arguments, **options)
            self._compiled, Entry.numba_loaded = compiler.entry(self._function), True
        try:
            return self._compiled(*arguments, **options)
        except Exception:  # the cache's fault, unless it happens again
            from pbexp.solver import compiler

            self._compiled = compiler.without_cache(self._compiled, self._function, arguments)
            return self._compiled(*arguments, **options)

    def interpreted(self, *arguments: Arguments.args, **options: Arguments.kwargs) -> Result:
        """The same result without numba, some hundred times slower."""
        with np.errstate(all="ignore"):
            return self._function(*arguments, **options)
