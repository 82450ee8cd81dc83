"""Calls from several threads, and the host program's own joblib, leave each other's workers alone."""

import logging
import multiprocessing
import os
import socket
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import cloudpickle
import joblib
import psutil
import pytest

from pbexp.common import cluster
from pbexp.common.errors import InputError
from pbexp.common.fanout import fan_out


def pids(jobs):
    return {pid for _, pid in fan_out(lambda _: os.getpid(), range(4), 4, jobs)}


@pytest.mark.slow
def test_other_calls_come_and_go_while_one_is_at_work(tmp_path):
    def held(task):
        (tmp_path / "started").touch()
        while not (tmp_path / "released").exists():
            time.sleep(0.02)
        return os.getpid()

    def others():
        with closing(fan_out(time.sleep, [0, 600], 2, 2)) as refused:
            next(refused)
        return pids(3) | set(joblib.Parallel(3)(joblib.delayed(os.getpid)() for _ in range(3)))

    with ThreadPoolExecutor(2) as threads:
        first = threads.submit(lambda: dict(fan_out(held, range(2), 2, 2)))
        while not (tmp_path / "started").exists():
            assert not first.done()
            time.sleep(0.02)
        try:
            theirs = threads.submit(others).result(timeout=120)
        finally:
            (tmp_path / "released").touch()
        assert sorted(first.result()) == [0, 1]
        assert not theirs & set(first.result().values())


@pytest.mark.slow
def test_idle_workers_serve_the_next_call_unless_one_died():
    first = pids(2)
    started = {child.pid for child in psutil.Process().children()}
    with joblib.parallel_config("threading", require="sharedmem"):  # which is meant for the host's own calls
        assert pids(2) <= started
    victim = psutil.Process(first.pop())
    victim.kill()
    while psutil.pid_exists(victim.pid):
        time.sleep(0.02)
    assert not pids(2) & started


def test_a_daemon_does_the_work_itself(monkeypatch):
    monkeypatch.setitem(multiprocessing.current_process()._config, "daemon", True)
    assert pids(2) == {os.getpid()}


@pytest.mark.parametrize("files", [{}, {"ca-file": "absent.pem", "client.cert": "absent.pem"}])
def test_tls_without_certificates_gets_one_line(files, in_tmp):
    import dask
    import distributed  # noqa: F401  (which adds its defaults to the configuration)

    with socket.socket() as unused, dask.config.set({f"distributed.comm.tls.{key}": files[key] for key in files}):
        unused.bind(("127.0.0.1", 0))  # ours, and not listening
        with pytest.raises(InputError, match=r"under distributed\.comm\.tls"):
            list(fan_out(abs, [1], 1, None, f"tls://127.0.0.1:{unused.getsockname()[1]}"))


@pytest.mark.parametrize("package", ["scipy", "highspy", "holidays"])
def test_a_worker_with_another_version_refuses_the_task(package, monkeypatch):
    task, call = cluster._after_checking_versions(), cloudpickle.dumps(lambda: 7)
    assert task(call) == 7
    monkeypatch.setattr(f"{package}.__version__", "0.0.2", raising=False)
    monkeypatch.setattr("distributed.get_worker", lambda: type("Worker", (), {"address": "there"}))
    with pytest.raises(ImportError, match=rf"{package} is \S+ here but 0\.0\.2 on worker there"):
        task(call)


def test_dask_speaks_again_after_the_last_of_two_overlapping_calls():
    logger, silence = logging.getLogger("distributed"), cluster._Silence()
    before = logger.level
    with silence:
        with silence:
            pass
        assert logger.level == logging.CRITICAL
    assert logger.level == before
