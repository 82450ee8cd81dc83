"""Closed or full streams, and settings that are meant for other programs."""

import os
import shlex
import subprocess
import sys

import pytest

pytestmark = pytest.mark.slow
PBEXP = f"{shlex.quote(sys.executable)} -m pbexp"


@pytest.fixture
def shell(pbexp, in_tmp):
    pbexp("generate", "--m", 2, "--n", 40, "-o", "sales.csv")

    def run(line, **options):
        options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True} | options
        return subprocess.run(f"{PBEXP} {line}", shell=True, **options)

    return run


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("example >&-", "Standard output is closed"),
        ("--help >&-", "Standard output is closed"),
        ("example >/dev/full", "Cannot write the output"),
        ("--version >/dev/full", "Cannot write the output"),
        ("quantile - -o sales.csv <&-", "tandard input"),
    ],
)
def test_a_stream_that_is_needed_gets_one_line(shell, line, cause):
    finished = shell(line)
    (message,) = finished.stderr.splitlines()
    assert (finished.returncode in (1, 2), cause in message) == (True, True), message


def test_streams_that_are_not_needed_may_be_closed(shell, in_tmp):
    sweep = "sweep --m 2 --n 30 --delta 0.5 --runs 2 --jobs 2 --method quantile --no-plot --no-timing --out out"
    finished = shell(f"{sweep} <&- 2>&-")
    assert (finished.returncode, "Sweeping" in finished.stdout) == (0, False)
    assert shell("example -o example.csv <&- >&- 2>&-").returncode == 0
    assert (in_tmp / "example.csv").read_text() == shell("example").stdout


@pytest.mark.parametrize("line", ["--version", "example"])
def test_a_reader_that_has_left_gets_no_complaint(shell, line):
    reading, writing = os.pipe()
    os.close(reading)
    finished = shell(line, stdout=writing)
    os.close(writing)
    assert (finished.returncode, finished.stderr) == (1, "")


def test_without_the_compiler_the_answer_is_the_same(shell, pbexp):
    interpreted = shell("cv sales.csv --format json", env=os.environ | {"NUMBA_DISABLE_JIT": "1"})
    assert interpreted.stdout == pbexp("cv", "sales.csv", "--format", "json").out != "", interpreted.stderr
