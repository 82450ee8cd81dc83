"""Running many tasks at once, in this process, on local workers or on a Dask cluster, behind one function."""

import os
import signal
import threading
import time
import warnings
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import BrokenExecutor
from contextlib import contextmanager
from dataclasses import dataclass
from typing import TypeVar

import joblib

from pbexp.common.cluster import on_cluster
from pbexp.common.errors import PbexpError
from pbexp.common.garbage import collect_seldom
from pbexp.common.threads import one_thread

Task = TypeVar("Task")
Result = TypeVar("Result")


@dataclass(frozen=True)
class Failure:
    """Why one task gave no result."""

    message: str


def fan_out(
    work: Callable[[Task], Result], tasks: Iterable[Task], count: int, jobs: int | None, scheduler: str | None = None
) -> Generator[tuple[Task, Result | Failure], None, None]:
    """Each of `count` tasks with its outcome, as it finishes. Close the generator to stop the workers."""
    workers = min(jobs or joblib.cpu_count(), count)
    backend = on_cluster(scheduler) if scheduler else _on_this_machine(workers)
    with one_thread(), warnings.catch_warnings(), backend:
        warnings.filterwarnings("ignore", ".*tasks .*(cancelled|not used)", UserWarning)  # joblib, on stopping early
        with _ctrl_c_ignored():  # workers start here and inherit that, which leaves Ctrl-C to this process
            calls = (joblib.delayed(_attempt)(work, task) for task in tasks)
            outcomes = joblib.Parallel(return_as="generator_unordered")(calls)
        yield from outcomes


def _attempt(work: Callable[[Task], Result], task: Task) -> tuple[Task, Result | Failure]:
    one_thread()  # and stay so: tasks that share a worker's threads must not undo it for each other
    try:
        return task, work(task)
    except PbexpError as error:
        return task, Failure(str(error))
    except Exception as error:  # one task's fault must not lose the others
        return task, Failure(f"{type(error).__name__}: {error}")


@contextmanager
def _on_this_machine(workers: int) -> Iterator[None]:
    options = {"initializer": _start_worker, "initargs": (os.getpid(),), "max_nbytes": None}
    try:
        with joblib.parallel_config("loky", n_jobs=workers, inner_max_num_threads=1, **options):
            yield
    except BrokenExecutor:
        raise PbexpError("A worker process died. If memory ran out, use fewer --jobs.") from None


@contextmanager
def _ctrl_c_ignored() -> Iterator[None]:
    previous = signal.signal(signal.SIGINT, signal.SIG_IGN)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, previous)


def _start_worker(parent: int) -> None:
    """A worker ends when its parent does, even if that was killed outright."""
    collect_seldom()

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.2)
        os._exit(1)

    if os.name == "posix":  # elsewhere the parent's id says nothing about its life
        threading.Thread(target=watch, daemon=True).start()
