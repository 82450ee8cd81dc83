"""Worker processes on this machine."""

import os
import signal
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import BrokenExecutor, Future
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

from pbexp.common.errors import PbexpError
from pbexp.common.garbage import collect_seldom

BACKLOG = 4  # calls for each worker, so that none waits for its next
ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")


@dataclass(frozen=True)
class Workers:
    """Where to hand in a call, and how many unfinished ones keep all workers busy."""

    submit: Callable[[Callable[[], Any]], Future[Any]]
    backlog: int


def cores() -> int:
    """Those that this process may use, within its affinity and any container's quota."""
    import loky

    return int(loky.cpu_count())


@contextmanager
def on_this_machine(count: int) -> Iterator[Workers]:
    import loky

    pool = loky.ProcessPoolExecutor(count, initializer=_start_worker, initargs=(os.getpid(),), env=ONE_THREAD)
    try:
        with _ctrl_c_ignored():  # workers start with the first call and inherit that, which leaves Ctrl-C to us
            pool.submit(os.getpid)
        yield Workers(pool.submit, BACKLOG * count)
    except BrokenExecutor:
        raise PbexpError("A worker process died. If memory ran out, use fewer --jobs.") from None
    finally:
        pool.shutdown(kill_workers=True)


@contextmanager
def _ctrl_c_ignored() -> Iterator[None]:
    """Only the main thread may set a handler, and only one that Python set can be put back."""
    if threading.current_thread() is not threading.main_thread() or signal.getsignal(signal.SIGINT) is None:
        yield
        return
    previous = signal.signal(signal.SIGINT, signal.SIG_IGN)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, previous)


def _start_worker(parent: int) -> None:
    """A worker ends when its parent does, even if that was killed outright."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    collect_seldom()

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.2)
        os._exit(1)

    if os.name == "posix":  # elsewhere the parent's id says nothing about its life
        threading.Thread(target=watch, daemon=True).start()
