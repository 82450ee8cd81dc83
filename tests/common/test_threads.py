import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

from pbexp.common import threads


def limits():
    return {library["num_threads"] for library in threads._blas().info()}


@pytest.fixture
def host_sets():
    """Set the host program's own limit, from a thread that then ends, so that any other may change it."""
    before = max(limits())

    def set_limit(count):
        with ThreadPoolExecutor(1) as thread:
            thread.submit(threads._blas().limit, limits=count).result()

    yield set_limit
    set_limit(before)


def overlapping_calls(patience):
    """The second call starts during the first, and ends after it. Returns whether they overlapped, and its limits."""
    entered, first_left = threading.Event(), threading.Event()

    def second_call():
        with threads.one_thread(), threads.one_thread():
            entered.set()
            first_left.wait()
            return limits()

    with ThreadPoolExecutor(1) as thread:
        with threads.one_thread():
            second = thread.submit(second_call)
            overlapped = entered.wait(patience)
        first_left.set()
        return overlapped, second.result()


def test_calls_from_two_threads_each_get_one_blas_thread_and_leave_the_hosts_limit(host_sets):
    host_sets(2)
    assert (overlapping_calls(0.2)[1], limits()) == ({1}, {2})


def test_with_one_blas_thread_anyway_they_run_at_once(host_sets):
    host_sets(1)
    assert overlapping_calls(60) == (True, {1})
