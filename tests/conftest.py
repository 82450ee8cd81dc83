import io
import json
from contextlib import redirect_stderr, redirect_stdout
from dataclasses import dataclass
from pathlib import Path

import pytest

from pbexp import cli
from pbexp.common.dialect import speaking

SHARED = Path(__file__).parents[2] / "shared"
WITHOUT_SOLVER = (
    "tests/reading",
    "tests/markets/shops",
    "tests/demand/shop",
    "tests/advice/rules",
    "tests/advice/trial",
)


def pytest_collection_modifyitems(items):
    """The paper's sweep starts first, and compiles the solver. Meanwhile the other workers run what needs none."""
    items.sort(key=lambda item: not item.nodeid.startswith(WITHOUT_SOLVER))


@pytest.fixture(scope="session", autouse=True)
def _options_as_flags():
    """Inner functions spell options as the command line does. Public ones still spell them as Python does."""
    with speaking("shell"):
        yield


@pytest.fixture(scope="session")
def shared():
    """The folder of real sales files and the authors' runs, which may not be redistributed."""
    if not SHARED.is_dir():
        pytest.skip("needs ../shared, whose files may not be redistributed")
    return SHARED


@dataclass
class Finished:
    status: int
    out: str
    err: str

    @property
    def json(self):
        assert self.status == 0, self.err
        return json.loads(self.out)

    @property
    def refusal(self):
        """The one line of a refusal."""
        assert (self.status, self.out) == (2, "")
        (line,) = [line for line in self.err.splitlines() if line.startswith("error: ")]
        return line


@pytest.fixture(scope="session")
def pbexp():
    """Run a command in this process."""

    def run(*arguments):
        with redirect_stdout(io.StringIO()) as out, redirect_stderr(io.StringIO()) as err:
            status = cli.run([str(argument) for argument in arguments])
        return Finished(status, out.getvalue(), err.getvalue())

    return run


@pytest.fixture
def in_tmp(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return tmp_path
