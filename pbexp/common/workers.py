"""Worker processes on this machine. Those of one call serve no other until it has ended."""

import multiprocessing
import os
import signal
import threading
import time
from collections.abc import Iterator
from concurrent.futures import BrokenExecutor
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import NamedTuple

from joblib import Parallel, ParallelBackendBase, cpu_count
from joblib.externals.loky import ProcessPoolExecutor

from pbexp.common.backend import parallel_on
from pbexp.common.dialect import option
from pbexp.common.errors import PbexpError
from pbexp.common.garbage import collect_seldom

IDLE_SECONDS = 300  # after which a worker ends
ONE_THREAD_EACH = dict.fromkeys(ParallelBackendBase.MAX_NUM_THREADS_VARS, "1")


class _Crew(NamedTuple):
    """What a call needs of its workers."""

    size: int
    folder: Path


# Workers take a second to load pbexp, so those of the call that ended last wait here for a call that needs the same.
_idle: dict[_Crew, ProcessPoolExecutor] = {}
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_idle.clear)


def cores() -> int:
    """Those that this process may use, within its affinity and any container's quota."""
    return int(cpu_count())


def may_start_workers() -> bool:
    """A daemon, such as a worker of Dask or of a `multiprocessing.Pool`, may have no children."""
    return not multiprocessing.current_process().daemon


@contextmanager
def on_this_machine(count: int) -> Iterator[Parallel]:
    """If the caller stops early, its workers are killed."""
    crew = _Crew(count, Path.cwd())
    try:
        executor = _from_the_idle(crew) or _started(crew)
        with _killed_on_error(executor):
            yield parallel_on(executor.submit, count)
    except BrokenExecutor:
        raise PbexpError(
            f"A worker process died. If memory ran out, use fewer processes with {option('jobs')}."
        ) from None
    _dismiss_the_idle()
    if _idle.setdefault(crew, executor) is not executor:  # another thread was quicker
        executor.shutdown(kill_workers=True)


def _from_the_idle(crew: _Crew) -> ProcessPoolExecutor | None:
    with suppress(KeyError, BrokenExecutor):  # there are none, or one was killed while it waited
        return _awake(_idle.pop(crew))
    return None


def _started(crew: _Crew) -> ProcessPoolExecutor:
    _dismiss_the_idle()
    start = {"initializer": _start_worker, "initargs": (os.getpid(), crew.folder)}
    return _awake(ProcessPoolExecutor(crew.size, timeout=IDLE_SECONDS, env=ONE_THREAD_EACH, **start))


def _awake(executor: ProcessPoolExecutor) -> ProcessPoolExecutor:
    with _killed_on_error(executor):
        with _ctrl_c_ignored():  # workers start with the first call and inherit that, which leaves Ctrl-C to us
            first_call = executor.submit(os.getpid)
        first_call.result()
    return executor


def _dismiss_the_idle() -> None:
    with suppress(KeyError):
        while True:
            _, executor = _idle.popitem()
            executor.shutdown(kill_workers=True)


@contextmanager
def _killed_on_error(executor: ProcessPoolExecutor) -> Iterator[None]:
    try:
        yield
    except BaseException:
        executor.shutdown(kill_workers=True)
        raise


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
