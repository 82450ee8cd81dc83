import logging

import pytest

from pbexp.common.progress import Progress


@pytest.mark.parametrize(
    ("level", "delay", "shown"), [(logging.INFO, 0, True), (logging.INFO, 1e9, False), (logging.WARNING, 0, False)]
)
def test_only_long_work_of_the_command_line_shows_a_bar(caplog, capsys, level, delay, shown):
    with caplog.at_level(level, "pbexp"), Progress("Runs", 5, "run", delay) as bar:
        bar.update(5)
    assert ("5/5" in capsys.readouterr().err) == shown


def test_finished_work_starts_no_bar(caplog, capsys):
    with caplog.at_level(logging.INFO, "pbexp"), Progress("Runs", 5, "run", delay=0, done=5) as bar:
        bar.update(0)
    assert capsys.readouterr().err == ""


def test_a_late_bar_counts_what_was_done_before(caplog, capsys):
    with caplog.at_level(logging.INFO, "pbexp"), Progress("Runs", 5, "run", delay=1e9) as bar:
        bar.update(2)
        bar.delay = 0
        bar.update()
    assert "3/5" in capsys.readouterr().err
