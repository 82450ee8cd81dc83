"""Notes and progress bars. Both are silent unless the `pbexp` logger is at INFO, as the command line sets it."""

import logging
import sys
from contextlib import AbstractContextManager, nullcontext
from typing import Protocol

from tqdm import tqdm

log = logging.getLogger("pbexp")


class Bar(Protocol):
    def update(self, n: int = 1) -> object: ...


class _Silent:
    """Even a disabled tqdm costs a tenth of a small search, and makes a lock that outlives a killed worker."""

    def update(self, n: int = 1) -> None:
        """Nothing to show."""


def progress(
    label: str, total: int | None, unit: str, *, delay: float = 2.0, done: int = 0
) -> AbstractContextManager[Bar]:
    """A bar on standard error that appears once the work has taken `delay` seconds."""
    if not log.isEnabledFor(logging.INFO):
        return nullcontext(_Silent())
    seldom = not sys.stderr.isatty()  # a log file keeps every update
    return tqdm(
        desc=label,
        total=total,
        initial=done,
        unit=unit,
        delay=delay,
        leave=not delay,
        mininterval=10 if seldom else 0.2,
    )
