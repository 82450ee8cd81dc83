import sqlite3
from contextlib import closing
from functools import partial

import pytest

from pbexp import PbexpError
from pbexp.experiment.journal import NAME, open_journal
from pbexp.experiment.run import RunRows


def complaint(folder):
    with pytest.raises(PbexpError) as raised, open_journal(folder, 1) as journal:
        journal.add((5, 300, 0.5, 0), RunRows("x" * 100_000, ""))
    return str(raised.value)


def test_a_journal_that_another_program_holds(tmp_path, monkeypatch):
    monkeypatch.setattr(sqlite3, "connect", partial(sqlite3.connect, timeout=0))
    with closing(sqlite3.connect(tmp_path / NAME)) as other:
        other.execute("BEGIN EXCLUSIVE")
        assert complaint(tmp_path).endswith("Close the other program that has it open.")


def test_a_journal_that_cannot_be_opened(tmp_path):
    (tmp_path / NAME).mkdir()
    assert "that you may write to it" in complaint(tmp_path)


def test_a_full_disk(tmp_path, monkeypatch):
    connection = sqlite3.connect(tmp_path / NAME)
    connection.execute("PRAGMA max_page_count = 4")
    monkeypatch.setattr(sqlite3, "connect", lambda path: connection)
    assert complaint(tmp_path).endswith("Free some disk space.")


def test_a_file_that_is_no_journal(tmp_path):
    with closing(sqlite3.connect(tmp_path / NAME)) as other:
        other.execute("CREATE TABLE runs (miles)")
    assert "It is damaged" in complaint(tmp_path)
    (tmp_path / NAME).write_text("my notes " * 100)
    assert "It is damaged" in complaint(tmp_path)
