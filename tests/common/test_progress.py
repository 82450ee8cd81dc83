import logging
import re
import sys

import pytest

from pbexp.common import progress
from pbexp.common.progress import Progress, say


@pytest.mark.parametrize(
    ("level", "delay", "shown"), [(logging.INFO, 0, True), (logging.INFO, 1e9, False), (logging.WARNING, 0, False)]
)
def test_only_long_work_of_the_command_line_shows_progress(caplog, capsys, level, delay, shown):
    with caplog.at_level(level, "pbexp"), Progress("Runs", 5, "run", delay) as bar:
        bar.update(5)
    assert ("5 of 5" in capsys.readouterr().err) == shown


def test_finished_work_starts_no_bar(caplog, capsys):
    with caplog.at_level(logging.INFO, "pbexp"), Progress("Runs", 5, "run", delay=0, done=5) as bar:
        bar.update(0)
    assert capsys.readouterr().err == ""


def test_a_late_bar_counts_what_was_done_before(caplog, capsys):
    with caplog.at_level(logging.INFO, "pbexp"), Progress("Runs", 5, "run", delay=1e9) as bar:
        bar.update(2)
        bar.delay = 0
        bar.update()
    assert "3 of 5" in capsys.readouterr().err


@pytest.mark.parametrize(("pause", "counts"), [(1e9, [0, 3]), (0, [0, 1, 2, 3])])
def test_a_file_gets_whole_plain_lines(caplog, capsys, monkeypatch, pause, counts):
    monkeypatch.setattr(progress, "SECONDS_BETWEEN_LINES", pause)
    with caplog.at_level(logging.INFO, "pbexp"), Progress("Runs", 3, "run", delay=0) as bar:
        say("A note.")
        for _ in range(3):
            bar.update()
    first, *later = [f"Runs: {count} of 3\n" for count in counts]
    assert re.sub(r" after \d+ s", "", capsys.readouterr().err) == "".join([first, "A note.\n", *later])


def test_a_terminal_gets_a_bar(caplog, capsys, monkeypatch):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    with caplog.at_level(logging.INFO, "pbexp"), Progress("Runs", 5, "run", delay=0) as bar:
        bar.update(5)
    assert re.search(r"\rRuns: 100%.*5/5", capsys.readouterr().err)
