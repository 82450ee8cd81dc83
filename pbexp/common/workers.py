"""Worker processes on this machine."""

import os
import signal
import threading
import time
from collections.abc import Iterator
from concurrent.futures import BrokenExecutor
from contextlib import contextmanager
from pathlib import Path

from joblib import Parallel, cpu_count, delayed, parallel_config

from pbexp.common.dialect import option
from pbexp.common.errors import PbexpError
from pbexp.common.garbage import collect_seldom


def cores() -> int:
    """Those that this process may use, within its affinity and any container's quota."""
    return int(cpu_count())


@contextmanager
def on_this_machine(count: int) -> Iterator[Parallel]:
    with parallel_config("loky", inner_max_num_threads=1):
        parallel = Parallel(
            count,
            return_as="generator_unordered",
            batch_size=1,  # tasks differ in length, and each outcome is stored as soon as it exists
            max_nbytes=None,  # or large arrays would arrive as read-only maps of temporary files
            initializer=_start_worker,
            initargs=(os.getpid(), Path.cwd()),  # joblib keeps idle workers for as long as these stay the same
        )
    try:
        with _ctrl_c_ignored():  # workers start with the first call and inherit that, which leaves Ctrl-C to us
            first_call = parallel([delayed(os.getpid)()])
        list(first_call)
        yield parallel
    except BrokenExecutor:
        raise PbexpError(
            f"A worker process died. If memory ran out, use fewer processes with {option('jobs')}."
        ) from None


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


def _start_worker(parent: int, folder: Path) -> None:
    """A worker ends when its parent does, even if that was killed outright."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    os.chdir(folder)
    collect_seldom()

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.2)
        os._exit(1)

    if os.name == "posix":  # elsewhere the parent's id says nothing about its life
        threading.Thread(target=watch, daemon=True).start()
