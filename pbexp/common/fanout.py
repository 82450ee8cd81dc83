"""Running many tasks at once, in this process, on local workers or on a Dask cluster, behind one function."""

from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from concurrent.futures import CancelledError
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from itertools import islice
from typing import TypeVar

from joblib import Parallel, delayed

from pbexp.common.cluster import on_cluster
from pbexp.common.dialect import Dialect, dialect, speaking
from pbexp.common.errors import PbexpError
from pbexp.common.threads import one_thread
from pbexp.common.workers import cores, may_start_workers, on_this_machine

Task = TypeVar("Task")
Result = TypeVar("Result")

# joblib starts a task whenever one ends, whether or not its outcome was taken, so it gets them in rounds. Workers wait
# for each other at the end of a round, for about one task in this many.
ROUND_PER_WORKER = 128


@dataclass(frozen=True)
class Failure:
    """Why one task gave no result."""

    message: str


def fan_out(
    work: Callable[[Task], Result], tasks: Iterable[Task], count: int, jobs: int | None, scheduler: str | None = None
) -> Generator[tuple[Task, Result | Failure], None, None]:
    """Each of `count` tasks with its outcome, as it finishes. Close the generator to stop the workers.

    Tasks are drawn in the caller's thread, a round at a time, so memory does not grow with their number. Calls from
    several threads do not disturb each other, or the program's own use of joblib.
    """
    attempt = partial(_attempt, work, dialect())
    processes = min(jobs or cores(), count)
    if not scheduler and (processes <= 1 or not may_start_workers()):
        yield from ((task, attempt(task)) for task in tasks)
        return
    remaining = iter(tasks)
    with on_cluster(scheduler) if scheduler else on_this_machine(processes) as parallel:
        while this_round := list(islice(remaining, ROUND_PER_WORKER * parallel.n_jobs)):
            yield from _as_finished(parallel, attempt, this_round)


def _as_finished(
    parallel: Parallel, attempt: Callable[[Task], Result], tasks: Sequence[Task]
) -> Iterator[tuple[Task, Result]]:
    outcomes = parallel(delayed(_numbered)(number, attempt, task) for number, task in enumerate(tasks))
    try:
        for number, outcome in outcomes:
            yield tasks[number], outcome
    finally:
        with suppress(CancelledError):  # as close() would, but without a warning about unfinished tasks
            outcomes.throw(CancelledError())


def _numbered(number: int, attempt: Callable[[Task], Result], task: Task) -> tuple[int, Result]:
    """Only its number comes back with an outcome, since a task may be large."""
    return number, attempt(task)


def _attempt(work: Callable[[Task], Result], spoken: Dialect, task: Task) -> Result | Failure:
    try:
        with one_thread(), speaking(spoken):
            return work(task)
    except PbexpError as error:
        return Failure(str(error))
    except Exception as error:  # one task's fault must not lose the others
        return Failure(f"{type(error).__name__}: {error}")
