"""joblib on an executor of our choosing."""

from collections.abc import Callable
from concurrent.futures import Future
from typing import Any

from joblib import Parallel, ParallelBackendBase

Submit = Callable[[Callable[[], Any]], Future[Any]]


def parallel_on(submit: Submit, workers: int) -> Parallel:
    """A `Parallel` that hands each call to `submit`, whatever the host program has configured for joblib.

    joblib's own backends will not do. That for processes shares one executor among all callers, who then resize and
    kill each other's workers. That for Dask stays in this process if the cluster has one thread, whatever joins later.
    """
    return Parallel(
        workers,
        _SubmittingBackend(submit),
        return_as="generator_unordered",
        batch_size=1,  # tasks differ in length, and each outcome is stored as soon as it exists
        verbose=0,
        require=None,
    )


class _SubmittingBackend(ParallelBackendBase):  # type: ignore[misc]
    supports_retrieve_callback = True

    def __init__(self, submit: Submit) -> None:
        super().__init__()
        self._submit = submit

    def effective_n_jobs(self, n_jobs: int) -> int:
        return n_jobs

    def submit(self, func: Callable[[], Any], callback: Callable[[Future[Any]], None]) -> Future[Any]:
        try:
            future = self._submit(func)
        except Exception as error:  # joblib submits from callbacks too, where an error would be lost
            future = Future()
            future.set_exception(error)
        future.add_done_callback(callback)
        return future

    def retrieve_result_callback(self, future: Future[Any]) -> Any:
        return future.result()
