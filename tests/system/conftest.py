import sqlite3
import subprocess
import sys
import time
from contextlib import closing, suppress

import psutil
import pytest

from pbexp.bounds.table import METHODS
from pbexp.experiment.run import warm_up

SWEEP = ["sweep", "--m", 6, "--n", 100, "--delta", 0.5, "--runs", 150, "--jobs", 2, "--no-plot", "--no-timing"]


class Sweep:
    """A real `pbexp sweep` process, in a process group of its own as a shell would start it."""

    def __init__(self, folder, *arguments, **options):
        self.folder = folder
        command = [sys.executable, "-m", "pbexp", *map(str, [*SWEEP, "--out", folder, *arguments])]
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
        self.process = psutil.Popen(command, start_new_session=True, **pipes, **options)

    def wait_for(self, condition):
        deadline = time.monotonic() + 180
        while not condition():
            assert self.process.poll() is None, self.process.communicate()
            assert time.monotonic() < deadline
            time.sleep(0.01)
        return self

    def stored(self):
        address = f"file:{self.folder / 'unfinished.sqlite'}?mode=ro"
        with suppress(sqlite3.Error), closing(sqlite3.connect(address, uri=True, timeout=0)) as journal:
            return journal.execute("SELECT count(*) FROM runs").fetchone()[0]
        return 0

    def midway(self):
        return self.wait_for(lambda: self.stored() >= 10)

    def workers(self):
        with suppress(psutil.Error):
            return [child for child in self.process.children() if "LokyProcess" in " ".join(child.cmdline())]
        return []

    def finish(self):
        """The exit status and messages. Workers share the pipes, so this returns only once they are gone too."""
        _, messages = self.process.communicate(timeout=120)
        return self.process.returncode, messages

    def tables(self):
        return [(self.folder / name).read_bytes() for name in ("runs.csv", "items.csv", "summary.csv")]


@pytest.fixture(scope="session")
def undisturbed(tmp_path_factory):
    sweep = Sweep(tmp_path_factory.mktemp("undisturbed"))
    assert sweep.finish()[0] == 0
    return sweep.tables()


@pytest.fixture
def start(tmp_path, undisturbed):
    """Start the same sweep in this test's folder, as often as wanted."""
    started = []

    def launch(*arguments, **options):
        started.append(Sweep(tmp_path / "out", *arguments, **options))
        return started[-1]

    yield launch
    for sweep in started:
        with suppress(psutil.Error):
            sweep.process.kill()


@pytest.fixture(scope="session", autouse=True)
def compiled_solver():
    """So that no process that a test waits for has to compile it."""
    warm_up(METHODS)
