"""Running many tasks at once, in this process, on local workers or on a Dask cluster, behind one function."""

from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, wait
from dataclasses import dataclass
from functools import partial
from itertools import islice
from typing import TypeVar

from pbexp.common.cluster import on_cluster
from pbexp.common.dialect import Dialect, dialect, speaking
from pbexp.common.errors import PbexpError
from pbexp.common.threads import one_thread
from pbexp.common.workers import Workers, cores, on_this_machine

Task = TypeVar("Task")
Result = TypeVar("Result")


@dataclass(frozen=True)
class Failure:
    """Why one task gave no result."""

    message: str


def fan_out(
    work: Callable[[Task], Result], tasks: Iterable[Task], count: int, jobs: int | None, scheduler: str | None = None
) -> Generator[tuple[Task, Result | Failure], None, None]:
    """Each of `count` tasks with its outcome, as it finishes. Close the generator to stop the workers.

    Tasks are drawn in the caller's thread, and only as outcomes are taken, so memory does not grow with their number.
    """
    attempt = partial(_attempt, work, dialect())
    processes = min(jobs or cores(), count)
    if not scheduler and processes <= 1:
        yield from ((task, attempt(task)) for task in tasks)
        return
    with on_cluster(scheduler) if scheduler else on_this_machine(processes) as workers:
        yield from _as_finished(workers, attempt, iter(tasks))


def _as_finished(
    workers: Workers, attempt: Callable[[Task], Result], tasks: Iterator[Task]
) -> Iterator[tuple[Task, Result]]:
    running: dict[Future[Result], Task] = {}
    while True:
        for task in islice(tasks, workers.backlog - len(running)):
            running[workers.submit(partial(attempt, task))] = task
        if not running:
            return
        for future in wait(running, return_when=FIRST_COMPLETED).done:
            yield running.pop(future), future.result()


def _attempt(work: Callable[[Task], Result], spoken: Dialect, task: Task) -> Result | Failure:
    try:
        with one_thread(), speaking(spoken):
            return work(task)
    except PbexpError as error:
        return Failure(str(error))
    except Exception as error:  # one task's fault must not lose the others
        return Failure(f"{type(error).__name__}: {error}")
