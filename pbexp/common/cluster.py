"""Workers on a Dask cluster, and one line on what is wrong with it."""

import logging
import pickle
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError
from contextlib import ExitStack, contextmanager
from importlib import import_module
from typing import Any

from pbexp.common.errors import InputError, PbexpError
from pbexp.common.workers import BACKLOG, Workers

CONNECT_SECONDS = 10
WORKER_SECONDS = 60
EXPECTED_THREADS = 64  # so that workers that join later find work
MUST_MATCH = ("pbexp", "numpy", "numba")  # what decides the last digits of a result


@contextmanager
def on_cluster(address: str) -> Iterator[Workers]:
    try:
        import cloudpickle
        import distributed
    except ImportError:
        raise InputError("--scheduler needs Dask. Install pbexp with its extra: pbexp[cluster].") from None
    try:
        with _dask_silenced(), _connect(distributed, address) as client:
            try:
                client.wait_for_workers(1, timeout=WORKER_SECONDS)
            except TimeoutError:
                raise PbexpError(f"The scheduler has no workers. Start some with `dask worker {address}`.") from None
            executor, checked = client.get_executor(pure=False), _after_checking_versions()
            threads = max(sum(client.nthreads().values()), EXPECTED_THREADS)
            yield Workers(lambda call: executor.submit(checked, cloudpickle.dumps(call)), BACKLOG * threads)
    except ImportError as error:
        raise InputError(f"{error}. Install the same everywhere.") from None
    except (OSError, CancelledError, distributed.KilledWorker) as error:
        raise PbexpError(f"The cluster at {address} failed ({type(error).__name__}). See its logs.") from None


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
        for logger in map(logging.getLogger, ("distributed", "distributed.client")):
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
