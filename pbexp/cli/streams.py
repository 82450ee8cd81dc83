"""The standard streams of the `pbexp` process, whatever state the shell left them in."""

import io
import os
import sys
from pathlib import Path

from pbexp.common.errors import PbexpError


class _ClosedOutput(io.TextIOBase):
    def write(self, text: str) -> int:
        if text:
            raise PbexpError("Standard output is closed. Send it to a file or a pipe, or name a file with -o.")
        return 0


def prepare_streams() -> None:
    """Python makes a closed stream None, and the next file to be opened would take its number."""
    if sys.stdin is None:
        sys.stdin = Path(os.devnull).open()  # noqa: SIM115
    if sys.stdout is None:
        os.open(os.devnull, os.O_WRONLY)
        sys.stdout = _ClosedOutput()
    elif isinstance(sys.stdout, io.TextIOWrapper):
        encoding = None if sys.stdout.isatty() else "utf-8"  # a file or a pipe gets every name as it is
        sys.stdout.reconfigure(encoding=encoding, errors="backslashreplace")
    if sys.stderr is None:
        sys.stderr = Path(os.devnull).open("w", errors="backslashreplace")  # noqa: SIM115
    for number in range(3):
        os.set_inheritable(number, True)  # for workers


def drop_unwritten_output() -> None:
    """What could not be written was reported. Python would try again as it exits, and complain in its own words."""
    try:
        sys.stdout.flush()
    except OSError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
