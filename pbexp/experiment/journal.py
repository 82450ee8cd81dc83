"""The runs of an unfinished sweep. SQLite keeps them whole through a kill or a full disk."""

import math
import sqlite3
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from pbexp.common.errors import PbexpError
from pbexp.experiment.rows import RunRows

NAME = "unfinished.sqlite"
SAVE_EVERY = 0.25  # seconds; waiting for the disk after every run would hold back a cluster

IF_DAMAGED = "It is damaged. Delete it; its runs are then computed again."
REMEDIES = {
    sqlite3.SQLITE_FULL: "Free some disk space.",
    sqlite3.SQLITE_IOERR: "Free some disk space if it is short or over a quota, or else check the disk.",
    sqlite3.SQLITE_BUSY: "Close the other program that has it open.",
    **dict.fromkeys(
        (sqlite3.SQLITE_CANTOPEN, sqlite3.SQLITE_PERM, sqlite3.SQLITE_READONLY),
        "Check that it is a file, and that you may write to it and to its folder.",
    ),
}

KEY = "m, n, delta, run"
Key = tuple[int, int, float, int]


class Journal:
    def __init__(self, connection: sqlite3.Connection) -> None:
        self._connection, self._next_save = connection, 0.0
        for table, lines in (("runs", "runs, items"), ("baselines", "baselines")):
            connection.execute(f"CREATE TABLE IF NOT EXISTS {table} ({KEY}, {lines}, PRIMARY KEY ({KEY}))")

    def add(self, key: Key, rows: RunRows) -> None:
        self._connection.execute("INSERT OR REPLACE INTO runs VALUES (?, ?, ?, ?, ?, ?)", (*key, rows.runs, rows.items))
        if rows.baselines:
            self._connection.execute("INSERT OR REPLACE INTO baselines VALUES (?, ?, ?, ?, ?)", (*key, rows.baselines))
        if time.monotonic() > self._next_save:
            self.save()

    def save(self) -> None:
        self._connection.commit()
        self._next_save = time.monotonic() + SAVE_EVERY

    def count(self, runs: float = math.inf) -> int:
        """How many runs are stored, of each setting's first `runs`."""
        return int(self._connection.execute("SELECT count(*) FROM runs WHERE run < ?", (runs,)).fetchone()[0])

    def stored_runs(self, setting: tuple[int, int, float], runs: int) -> bytearray:
        """For each of a setting's first `runs`, whether it is stored."""
        stored = bytearray(runs)
        for (run,) in self._select("run", setting, runs):
            stored[run] = True
        return stored

    def rows(self, setting: tuple[int, int, float], runs: int) -> Iterator[RunRows]:
        """A setting's first `runs`, in order."""
        return (RunRows(*row) for row in self._select("runs, items, ifnull(baselines, '')", setting, runs))

    def _select(self, columns: str, setting: tuple[int, int, float], runs: int) -> sqlite3.Cursor:
        tables = f"runs LEFT JOIN baselines USING ({KEY})"
        query = f"SELECT {columns} FROM {tables} WHERE m = ? AND n = ? AND delta = ? AND run < ? ORDER BY run"
        return self._connection.execute(query, (*setting, runs))


def holds_any_run(folder: Path) -> bool:
    if (folder / NAME).exists():
        with open_journal(folder, runs=0):  # which removes one that holds none
            pass
    return (folder / NAME).exists()


@contextmanager
def open_journal(folder: Path, runs: int) -> Iterator[Journal]:
    """The folder's journal. On success it is removed, unless it holds runs beyond the first `runs`."""
    try:
        with closing(sqlite3.connect(folder / NAME)) as connection:
            journal = Journal(connection)
            try:
                yield journal
            finally:
                journal.save()
            spent = journal.count() == journal.count(runs)
        if spent:
            (folder / NAME).unlink()
    except sqlite3.DatabaseError as error:
        primary_code = getattr(error, "sqlite_errorcode", 0) & 0xFF
        raise PbexpError(f"Cannot use {folder / NAME}: {error}. {REMEDIES.get(primary_code, IF_DAMAGED)}") from None
