"""Workers on a Dask cluster, and one line on what is wrong with it."""

import logging
import pickle
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError, Executor, Future
from contextlib import ExitStack, contextmanager
from importlib import import_module
from typing import Any

from joblib import Parallel, ParallelBackendBase

from pbexp.common.dialect import option
from pbexp.common.errors import InputError, PbexpError

CONNECT_SECONDS = 10  # a scheduler that is up answers at once
WORKER_SECONDS = 60  # workers that were started with it may still be loading
EXPECTED_THREADS = 64  # so that workers that join later find work
MUST_MATCH = ("pbexp", "numpy", "numba")  # what decides the last digits of a result


@contextmanager
def on_cluster(address: str) -> Iterator[Parallel]:
    try:
        import distributed
    except ImportError:
        raise InputError(f"{option('scheduler')} needs Dask. Install pbexp with its extra: pbexp[cluster].") from None
    try:
        with _dask_silenced(), _connect(distributed, address) as client:
            try:
                client.wait_for_workers(1, timeout=WORKER_SECONDS)
            except TimeoutError:
                raise PbexpError(f"The scheduler has no workers. Start some with `dask worker {address}`.") from None
            threads = max(sum(client.nthreads().values()), EXPECTED_THREADS)
            backend = _OnExecutor(client.get_executor(pure=False))
            yield Parallel(threads, backend, return_as="generator_unordered", batch_size=1)
    except ImportError as error:
        raise InputError(f"{error}. Install the same everywhere.") from None
    except (OSError, CancelledError, distributed.KilledWorker) as error:
        raise PbexpError(f"The cluster at {address} failed ({type(error).__name__}). See its logs.") from None


class _OnExecutor(ParallelBackendBase):  # type: ignore[misc]
    """A joblib backend that hands every call to the cluster.

    joblib's own for Dask runs them in this process if the cluster has one thread, whatever joins later.
    """

    supports_retrieve_callback = True

    def __init__(self, executor: Executor) -> None:
        super().__init__()
        self.executor, self.checked = executor, _after_checking_versions()

    def effective_n_jobs(self, n_jobs: int) -> int:
        return n_jobs

    def submit(self, func: Callable[[], Any], callback: Callable[[Future[Any]], None]) -> Future[Any]:
        import cloudpickle  # comes with Dask

        try:
            future = self.executor.submit(self.checked, cloudpickle.dumps(func))
        except Exception as error:  # joblib submits from callbacks too, where an error would be lost
            future = Future()
            future.set_exception(error)
        future.add_done_callback(callback)
        return future

    def retrieve_result_callback(self, future: Future[Any]) -> Any:
        return future.result()


def _connect(distributed: Any, address: str) -> Any:
    try:
        return distributed.Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError):
        raise InputError(
            f"No Dask scheduler answers at {address}. Start one with `dask scheduler` and give the address it prints."
        ) from None


@contextmanager
def _dask_silenced() -> Iterator[None]:
    """Its errors reach us as exceptions too."""
    with ExitStack() as afterwards:
        for logger in map(logging.getLogger, ("distributed", "distributed.client", "tornado.application")):
            afterwards.callback(logger.setLevel, logger.level)
            logger.setLevel(logging.CRITICAL)
        yield


def _after_checking_versions() -> Callable[[bytes], Any]:
    """What a worker runs for each pickled call, whenever it joined.

    A nested function travels as code, and this one names nothing of pbexp's, so it runs even where that is missing.
    """
    ours = {package: import_module(package).__version__ for package in MUST_MATCH}

    def pbexp_task(call: bytes) -> Any:
        for package, version in ours.items():
            try:
                theirs = import_module(package).__version__
            except (ImportError, AttributeError):
                theirs = "missing"
            if theirs != version:
                worker = import_module("distributed").get_worker().address
                raise ImportError(f"{package} is {version} here but {theirs} on worker {worker}")
        return pickle.loads(call)()

    return pbexp_task
