"""Notes and progress bars. Both are silent unless the `pbexp` logger is at INFO, as the command line sets it."""

import logging
import sys
import time
from contextvars import ContextVar
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Self

if TYPE_CHECKING:
    from tqdm import tqdm

log = logging.getLogger("pbexp")

SECONDS_BETWEEN_LINES = 10  # a log file keeps every one

_showing = ContextVar("showing", default=False)


def say(line: str) -> None:
    """Write a line to standard error, clear of any bar."""
    if bars := sys.modules.get("tqdm"):
        bars.tqdm.write(line, file=sys.stderr)
    else:
        print(line, file=sys.stderr)


@dataclass
class Progress:
    """Progress on standard error, once the work has taken `delay` seconds: a bar on a terminal, or else plain lines.

    Until then there is no tqdm: one costs a tenth of a small search, and makes a lock that outlives a killed worker.
    """

    label: str
    total: int
    unit: str
    delay: float = 2.0
    done: int = 0
    _started: float = field(default_factory=time.monotonic, init=False)
    _bar: "tqdm[Any] | None" = field(default=None, init=False)
    _last_line: float | None = field(default=None, init=False)  # when it was written
    _is_a_step: bool = field(default=False, init=False)  # of larger work that shows its own progress

    def __enter__(self) -> Self:
        self._is_a_step = _showing.get()
        self.update(0)
        return self

    def __exit__(self, *_: object) -> None:
        _showing.set(self._is_a_step)
        if self._bar is not None:
            self._bar.close()

    def update(self, count: int = 1) -> None:
        self.done += count
        if self._bar is not None:
            self._bar.update(count)
        elif self._last_line is not None:
            has_just_ended = self.done - count < self.total <= self.done
            if has_just_ended or time.monotonic() - self._last_line >= SECONDS_BETWEEN_LINES:
                self._write_line()
        elif self._is_due():
            self._show()

    def _is_due(self) -> bool:
        overdue = self.done < self.total and time.monotonic() - self._started >= self.delay
        return overdue and not self._is_a_step and log.isEnabledFor(logging.INFO) and sys.stderr is not None

    def _show(self) -> None:
        _showing.set(True)
        if sys.stderr.isatty():
            from tqdm import tqdm

            self._bar = tqdm(desc=self.label, total=self.total, initial=self.done, unit=self.unit, leave=not self.delay)
        else:
            self._write_line()

    def _write_line(self) -> None:
        self._last_line = time.monotonic()
        say(f"{self.label}: {self.done:,} of {self.total:,} after {self._last_line - self._started:.0f} s")
