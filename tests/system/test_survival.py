"""Whatever stops a sweep, the same command then ends with the bytes of an undisturbed one."""

import os
import resource
import signal
from functools import partial
from pathlib import Path

import pytest

pytestmark = [pytest.mark.slow, pytest.mark.xdist_group("processes")]
ROOT = Path(__file__).parents[2]


@pytest.fixture
def continues(start, undisturbed):
    def check():
        sweep = start()
        status, messages = sweep.finish()
        assert status == 0, messages
        assert sweep.tables() == undisturbed
        assert {path.name for path in sweep.folder.iterdir()} - {".lock"} == {
            "manifest.json",
            "runs.csv",
            "items.csv",
            "summary.csv",
        }
        return messages

    return check


@pytest.mark.parametrize("moment", ["workers starting", "midway"])
def test_ctrl_c(start, continues, moment):
    sweep = start(preexec_fn=partial(signal.signal, signal.SIGINT, signal.SIG_DFL))
    sweep.midway() if moment == "midway" else sweep.wait_for(
        lambda: any(sum(each.cpu_times()) > 0.1 for each in sweep.workers())
    )
    os.killpg(sweep.process.pid, signal.SIGINT)
    status, messages = sweep.finish()
    assert (status, "Traceback" in messages) == (130, False), messages
    assert "run the same command" in messages
    assert ("Continuing" in continues()) == (moment == "midway")


def test_the_parent_killed_outright_leaves_no_workers(start, continues):
    sweep = start().midway()
    assert len(sweep.workers()) == 2
    sweep.process.kill()
    assert sweep.finish()[0] == -signal.SIGKILL
    assert "Continuing" in continues()


def test_a_dead_worker(start, continues):
    sweep = start().midway()
    sweep.workers()[0].kill()
    status, messages = sweep.finish()
    assert (status, "Traceback" in messages) == (1, False), messages
    assert "A worker process died" in messages
    assert "Continuing" in continues()


def test_a_full_disk(start, continues):
    status, messages = start(preexec_fn=partial(resource.setrlimit, resource.RLIMIT_FSIZE, (100_000, 100_000))).finish()
    assert (status, "Traceback" in messages) == (1, False), messages
    assert "Free some disk space" in messages
    assert "Continuing" in continues()


def test_a_kill_between_any_two_files(start, continues, tmp_path):
    """Each attempt to raise the number of runs is killed one file later than the one before."""
    assert start("--runs", 140).finish()[0] == 0
    (tmp_path / "sitecustomize.py").write_text((Path(__file__).parent / "kill_at_rename.py").read_text())
    for rename in range(1, 7):
        environment = os.environ | {"PYTHONPATH": f"{tmp_path}{os.pathsep}{ROOT}", "KILL_AT_RENAME": str(rename)}
        assert start("--jobs", 1, env=environment).finish()[0] == -signal.SIGKILL
    assert "already" in continues()


def test_a_second_sweep_in_the_folder_is_turned_away(start, undisturbed):
    first = start().midway()
    first.process.suspend()
    status, messages = start().finish()
    first.process.resume()
    assert (status, "Another sweep is running" in messages) == (2, True)
    assert first.finish()[0] == 0
    assert first.tables() == undisturbed
