"""Workers on a Dask cluster, and one line on what is wrong with it."""

import logging
import pickle
import sys
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError
from contextlib import ExitStack, contextmanager
from importlib import import_module, metadata
from typing import Any

import cloudpickle
from joblib import Parallel

from pbexp.common.backend import parallel_on
from pbexp.common.dialect import option
from pbexp.common.errors import InputError, PbexpError

CONNECT_SECONDS = 10  # a scheduler that is up answers at once
WORKER_SECONDS = 60  # workers that were started with it may still be loading
EXPECTED_THREADS = 64  # so that workers that join later find work
MUST_MATCH = ("pbexp", "numpy", "numba", "scipy", "highspy", "holidays")  # what decides a result, to its last digits
MUST_MATCH_IF_USED = ("sklearn", "lightgbm")


@contextmanager
def on_cluster(address: str) -> Iterator[Parallel]:
    try:
        import distributed
    except ImportError:
        raise InputError(f"{option('scheduler')} needs Dask. Install pbexp with its extra: pbexp[cluster].") from None
    try:
        with _dask_silenced, _connect(distributed, address) as client:
            try:
                client.wait_for_workers(1, timeout=WORKER_SECONDS)
            except TimeoutError:
                raise PbexpError(f"The scheduler has no workers. Start some with `dask worker {address}`.") from None
            threads = max(sum(client.nthreads().values()), EXPECTED_THREADS)
            executor, checked = client.get_executor(pure=False), _after_checking_versions()
            yield parallel_on(lambda call: executor.submit(checked, cloudpickle.dumps(call)), threads)
    except ImportError as error:
        raise InputError(f"{error}. Install the same everywhere.") from None
    except (OSError, CancelledError, distributed.KilledWorker) as error:
        raise PbexpError(f"The cluster at {address} failed ({type(error).__name__}). See its logs.") from None


def _connect(distributed: Any, address: str) -> Any:
    _require_certificates(distributed, address)
    try:
        return distributed.Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, RuntimeError):  # the last is for an address without TLS, where that is required
        certificates = " Check the certificates too." if address.startswith("tls://") else ""
        raise InputError(
            f"No Dask scheduler answers at {address}. "
            f"Start one with `dask scheduler` and give the address it prints.{certificates}"
        ) from None


def _require_certificates(distributed: Any, address: str) -> None:
    remedy = "In Dask's configuration, set ca-file, client.cert and client.key under distributed.comm.tls."
    try:
        context = distributed.Security().get_connection_args("client")["ssl_context"]
    except OSError as error:
        raise InputError(f"Cannot use the certificates that Dask was given: {error.strerror}. {remedy}") from None
    if context is None and address.startswith(("tls://", "wss://")):
        raise InputError(f"{address} needs certificates for TLS, and Dask was given none. {remedy}")


class _Silence:
    """Dask's errors reach us as exceptions too, so its logs are silent until the last call on a cluster ends."""

    def __init__(self) -> None:
        self._lock, self._calls, self._afterwards = threading.Lock(), 0, ExitStack()

    def __enter__(self) -> None:
        with self._lock:
            self._calls += 1
            for logger in map(logging.getLogger, ("distributed", "distributed.client", "tornado.application")):
                if logger.level != logging.CRITICAL:
                    self._afterwards.callback(logger.setLevel, logger.level)
                    logger.setLevel(logging.CRITICAL)

    def __exit__(self, *_: object) -> None:
        with self._lock:
            self._calls -= 1
            if not self._calls:
                self._afterwards.close()


_dask_silenced = _Silence()


def _after_checking_versions() -> Callable[[bytes], Any]:
    """What a worker runs for each pickled call, whenever it joined.

    Nested functions travel as code, and these name nothing of pbexp's, so they run even where that is missing.
    """

    def version_of(package: str) -> str:
        try:
            return getattr(import_module(package), "__version__", None) or metadata.version(package)
        except ImportError:
            return "missing"

    optional = [package for package in MUST_MATCH_IF_USED if sys.modules.get(package)]
    ours = {package: version_of(package) for package in (*MUST_MATCH, *optional)}

    def pbexp_task(call: bytes) -> Any:
        for package, version in ours.items():
            theirs = version_of(package)
            if theirs != version and not (package in optional and theirs == "missing"):  # a task that needs it says so
                worker = import_module("distributed").get_worker().address
                raise ImportError(f"{package} is {version} here but {theirs} on worker {worker}")
        return pickle.loads(call)()

    return pbexp_task
