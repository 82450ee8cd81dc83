import os
import signal
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from itertools import count, islice

import psutil
import pytest

from pbexp.common.dialect import option, speaking
from pbexp.common.fanout import ROUND_PER_WORKER, Failure, fan_out


@pytest.mark.parametrize("jobs", [1, 2])
@pytest.mark.filterwarnings("error")
@pytest.mark.slow
def test_a_slow_reader_holds_back_the_tasks_and_closing_stops_the_workers(jobs):
    def echo(task):
        time.sleep(60 * (task == 400))  # so that something is running at the end
        return task, os.getpid()

    tasks = count()
    with closing(fan_out(echo, tasks, 10**9, jobs)) as outcomes:
        taken = list(islice(outcomes, 300))
        time.sleep(0.2)
    assert 300 <= next(tasks) <= 300 + ROUND_PER_WORKER * jobs
    assert all(task == echoed for task, (echoed, _) in taken)
    assert {pid for _, (_, pid) in taken if psutil.pid_exists(pid)} == ({os.getpid()} if jobs == 1 else set())


@pytest.mark.parametrize("jobs", [1, 2])
@pytest.mark.slow
def test_any_thread_may_fan_out_and_a_fault_loses_no_other_task(jobs):
    handler = signal.getsignal(signal.SIGINT)
    with ThreadPoolExecutor(1) as thread:
        outcomes = thread.submit(lambda: dict(fan_out(lambda x: 4 // x, range(3), 3, jobs))).result()
    assert outcomes == {0: Failure(outcomes[0].message), 1: 4, 2: 2}
    assert outcomes[0].message.startswith("ZeroDivisionError")
    assert signal.getsignal(signal.SIGINT) is handler


@pytest.mark.slow
def test_every_task_of_several_rounds_is_done_once_and_in_the_callers_dialect():
    total = 5 * ROUND_PER_WORKER
    with speaking("shell"):
        outcomes = sorted(fan_out(lambda x: option("seed", x), range(total), total, 2))
    assert outcomes == [(x, f"--seed {x}") for x in range(total)]


@pytest.mark.slow
def test_workers_follow_the_caller_to_another_folder(tmp_path, monkeypatch):
    for folder in (tmp_path.parent, tmp_path):
        monkeypatch.chdir(folder)
        assert dict(fan_out(os.path.abspath, "ab", 2, 2)) == {name: str(folder / name) for name in "ab"}


def test_no_tasks_start_no_workers():
    assert list(fan_out(abs, [], 0, None)) == []
