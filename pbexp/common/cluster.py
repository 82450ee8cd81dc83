"""Pointing joblib at a Dask cluster, and saying in one line what is wrong with it."""

import logging
from collections.abc import Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager
from importlib.metadata import version
from typing import Any

import joblib

from pbexp.common.errors import InputError, PbexpError

CONNECT_SECONDS = 10
WORKER_SECONDS = 60
EXPECTED_THREADS = 128
MUST_MATCH = ("pbexp", "numpy", "numba")  # what decides the last digits of a result


@contextmanager
def on_cluster(address: str) -> Iterator[None]:
    try:
        import distributed
    except ImportError:
        raise InputError("--scheduler needs Dask. Install pbexp with its extra: pbexp[cluster].") from None
    for name in ("distributed", "distributed.client"):
        logging.getLogger(name).setLevel(logging.CRITICAL)  # their errors reach us as exceptions too
    try:
        client = distributed.Client(address, timeout=CONNECT_SECONDS)
    except (OSError, ValueError):
        raise InputError(
            f"No Dask scheduler answers at {address}. Start one with `dask scheduler` and give the address it prints."
        ) from None
    try:
        with client:
            _check_workers(client, address)
            with joblib.parallel_config(_backend(client), n_jobs=-1):
                yield
    except (OSError, CancelledError, distributed.KilledWorker) as error:
        raise PbexpError(f"The cluster at {address} failed ({type(error).__name__}). See its logs.") from None


def _backend(client: Any) -> Any:
    """joblib counts a cluster's threads once: it would starve workers that join later, and with just one thread
    it would not use the cluster at all."""
    from joblib._dask import DaskDistributedBackend

    class Growing(DaskDistributedBackend):  # type: ignore[misc]
        def effective_n_jobs(self, n_jobs: int) -> int:
            return max(super().effective_n_jobs(n_jobs), EXPECTED_THREADS)

    return Growing(client=client)


def _check_workers(client: Any, address: str) -> None:
    try:
        client.wait_for_workers(1, timeout=WORKER_SECONDS)
    except TimeoutError:
        raise PbexpError(f"The scheduler has no workers. Start some with `dask worker {address}`.") from None
    for package in MUST_MATCH:
        for worker, theirs in client.run(version, package, on_error="return").items():
            if theirs != version(package):
                found = theirs if isinstance(theirs, str) else "missing"
                raise InputError(
                    f"{package} is {version(package)} here but {found} on worker {worker}. Install the same everywhere."
                )
