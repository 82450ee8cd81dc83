"""A real Dask cluster on 127.0.0.1."""

import itertools
import os
import signal
import socket
import subprocess
import sys
from contextlib import closing
from pathlib import Path

import pytest
from distributed import Client

from benchmarks.catalogue import catalogue
from pbexp import PbexpWarning, recommend
from pbexp.common import cluster as cluster_module
from pbexp.common.fanout import ROUND_PER_WORKER, fan_out

pytestmark = [pytest.mark.slow, pytest.mark.xdist_group("processes")]
LOCAL = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
OWN_CODE = """\
import numpy as np
from sklearn.ensemble import ExtraTreesRegressor
import beside
MARGIN = float(open("margin.txt").read())
trees = ExtraTreesRegressor(3, max_depth=3)

def decay(m, rng):
    return lambda prices: np.exp(-1.3 * prices)

def stripe(history, level, p_min, p_max, rng):
    return beside.usual(history) - MARGIN, beside.usual(history) + level
def broken(*_):
    return 1 / 0
stripe.levels = broken.levels = [0.1]
"""


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


class Cluster:
    def __init__(self, folder):
        port = free_port()
        self.address, self.folder, self.processes = f"tcp://127.0.0.1:{port}", folder, []
        self.scheduler = self.dask("scheduler", "--port", str(port))

    def dask(self, *arguments):
        command = [sys.executable, "-m", "dask", *arguments, *LOCAL]
        self.processes.append(subprocess.Popen(command, cwd=self.folder, stderr=subprocess.DEVNULL))
        return self.processes[-1]

    def add_workers(self, count):
        workers = [self.dask("worker", self.address, "--nthreads", "1", "--no-nanny") for _ in range(count)]
        with Client(self.address, timeout=60) as client:
            if count:
                client.wait_for_workers(count, timeout=60)
        return workers


@pytest.fixture
def cluster(tmp_path):
    running = Cluster(tmp_path)
    yield running
    for process in running.processes:
        process.kill()
        process.wait()


def test_the_same_bytes_even_with_a_worker_lost_midway(cluster, start, undisturbed):
    workers = cluster.add_workers(2)
    sweep = start("--scheduler", cluster.address).midway()
    assert not sweep.workers()
    workers[0].kill()
    assert sweep.stored() < 150
    status, messages = sweep.finish()
    assert (status, "Traceback" in messages) == (0, False), messages
    assert sweep.tables() == undisturbed


def test_the_blocks_of_a_catalogue_give_the_same_list(cluster, pbexp, tmp_path):
    cluster.add_workers(1)
    catalogue(11, weeks=30).to_csv(path := tmp_path / "sales.csv", index=False)
    arguments = ("recommend", path, "--cost", "cost", "--format", "json")
    here, there = pbexp(*arguments, "--jobs", 1), pbexp(*arguments, "--scheduler", cluster.address)
    assert (there.status, there.out) == (0, here.out), there.err
    assert '"by_category"' in here.out


def test_the_groups_of_a_catalogue_get_the_same_answers(cluster, pbexp, tmp_path):
    cluster.add_workers(1)
    catalogue(6, weeks=40)[:-195].to_csv(path := tmp_path / "sales.csv", index=False)  # the last is too short
    for command in (["recommend", "--endings", ".49,.99"], ["quantile"]):
        arguments = (*command, path, "--cost", "cost", "--by", "category", "--format", "json")
        here, there = pbexp(*arguments, "--jobs", 1), pbexp(*arguments, "--scheduler", cluster.address)
        assert (there.status, there.out) == (1, here.out), there.err
        assert (here.out.count('"optimality"'), here.out.count('"error"')) == (5, 1)
    with pytest.warns(PbexpWarning, match="has no answer"):
        local, remote = (
            recommend(path, by="category", **where) for where in ({"jobs": 1}, {"scheduler": cluster.address})
        )
    assert remote.to_frame().equals(local.to_frame())
    assert remote[2].predict().equals(local[2].predict())
    with Client(cluster.address) as client:
        assert list(client.run(lambda dask_worker: dask_worker.state.executed_count).values()) >= [18]


def test_own_code_reaches_workers_that_cannot_see_its_files(cluster, pbexp, tmp_path_factory, monkeypatch):
    monkeypatch.chdir(tmp_path_factory.mktemp("only here"))
    Path("margin.txt").write_text("0.04")
    Path("beside.py").write_text("def usual(history):\n    return history.prices.mean(axis=0)\n")
    Path("mine.py").write_text(OWN_CODE)
    cluster.add_workers(1)
    study = ["sweep", "--m", 2, "--n", 60, "--delta", 0.3, "--runs", 3, "--no-plot", "--market", "mine.py:decay"]
    study += ["--model", "mine.py:trees"]
    for out, where in {"here": ["--jobs", 1], "there": ["--scheduler", cluster.address]}.items():
        finished = pbexp(*study, "--method", "mine.py:stripe", "--out", out, *where)
        assert finished.status == 0, finished.err
    assert Path("here/runs.csv").read_bytes() == Path("there/runs.csv").read_bytes()
    failed = pbexp(*study, "--method", "mine.py:broken", "--out", "broken", "--scheduler", cluster.address)
    assert "The method broken (mine.py, line 13) raised ZeroDivisionError" in failed.err


def test_a_worker_that_joins_late_with_another_version_is_refused(cluster, start):
    cluster.add_workers(1)
    sweep = start("--scheduler", cluster.address, "--runs", 100_000).midway()
    older = "import pbexp; pbexp.__version__ = '0.0.1'"
    cluster.dask("worker", cluster.address, "--nthreads", "1", "--no-nanny", "--preload", older)
    status, messages = sweep.finish()
    assert (status, "Traceback" in messages) == (2, False), messages
    assert "but 0.0.1 on worker tcp://127.0.0.1" in messages


def test_tasks_are_drawn_a_round_at_a_time(cluster):
    cluster.add_workers(1)
    tasks = itertools.count()
    with closing(fan_out(lambda x: -x, tasks, 10**9, None, cluster.address)) as outcomes:
        assert all(outcome == -task for task, outcome in itertools.islice(outcomes, 300))
    assert 300 <= next(tasks) <= 300 + ROUND_PER_WORKER * cluster_module.EXPECTED_THREADS


def test_a_scheduler_lost_midway(cluster, start, undisturbed):
    cluster.add_workers(1)
    sweep = start("--scheduler", cluster.address).midway()
    cluster.scheduler.kill()
    status, messages = sweep.finish()
    assert (status, "Traceback" in messages) == (1, False), messages
    assert "run the same command" in messages
    at_home = start()
    assert at_home.finish()[0] == 0
    assert at_home.tables() == undisturbed


def test_a_scheduler_that_is_not_there(start):
    with socket.socket() as unused:
        unused.bind(("127.0.0.1", 0))  # ours, and not listening
        status, messages = start("--scheduler", f"tcp://127.0.0.1:{unused.getsockname()[1]}").finish()
    assert (status, "Traceback" in messages) == (2, False)
    assert "No Dask scheduler answers" in messages


def test_a_scheduler_without_workers(cluster, pbexp, tmp_path, monkeypatch):
    cluster.add_workers(0)
    monkeypatch.setattr(cluster_module, "WORKER_SECONDS", 1)
    finished = pbexp("sweep", "--config", "quick", "--scheduler", cluster.address, "--out", tmp_path / "out")
    assert (finished.status, "has no workers" in finished.err) == (1, True)


def test_without_dask_the_extra_is_named(pbexp, tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    assert "pbexp[cluster]" in pbexp("sweep", "--scheduler", "unused", "--out", tmp_path).refusal


def test_the_documented_commands(tmp_path):
    page = (Path(__file__).parents[2] / "docs" / "sweeps.md").read_text()
    script = page.split("```bash\n")[1].split("```")[0].replace("8786", str(free_port()))
    environment = os.environ | {"PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}
    shell = subprocess.Popen(["bash", "-ec", script], cwd=tmp_path, env=environment, start_new_session=True)
    try:
        assert shell.wait(timeout=180) == 0
    finally:
        os.killpg(shell.pid, signal.SIGKILL)
    assert len(list(tmp_path.glob("results/*/runs.csv"))) == 1
