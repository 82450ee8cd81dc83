import os
import signal
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from itertools import count, islice

import psutil
import pytest

from pbexp.common.fanout import Failure, fan_out
from pbexp.common.workers import BACKLOG


@pytest.mark.parametrize("jobs", [1, 2])
def test_tasks_are_drawn_only_as_outcomes_are_taken_and_no_worker_stays(jobs):
    tasks = count()
    with closing(fan_out(lambda x: (x, os.getpid()), tasks, 10**9, jobs)) as outcomes:
        taken = list(islice(outcomes, 50))
    assert 50 <= next(tasks) <= 50 + BACKLOG * jobs
    assert all(task == echo for task, (echo, _) in taken)
    assert {pid for _, (_, pid) in taken if psutil.pid_exists(pid)} == ({os.getpid()} if jobs == 1 else set())


@pytest.mark.parametrize("jobs", [1, 2])
def test_any_thread_may_fan_out_and_a_fault_loses_no_other_task(jobs):
    handler = signal.getsignal(signal.SIGINT)
    with ThreadPoolExecutor(1) as thread:
        outcomes = thread.submit(lambda: dict(fan_out(lambda x: 4 // x, range(3), 3, jobs))).result()
    assert outcomes == {0: Failure(outcomes[0].message), 1: 4, 2: 2}
    assert outcomes[0].message.startswith("ZeroDivisionError")
    assert signal.getsignal(signal.SIGINT) is handler


def test_no_tasks_start_no_workers():
    assert list(fan_out(abs, [], 0, None)) == []
