"""Open a file, a pipe or a DataFrame, and tell its format from its content."""

import os
import sys
from io import BytesIO
from pathlib import Path
from typing import BinaryIO, TypeAlias

import pandas as pd

from pbexp.common.errors import InputError
from pbexp.reading.formats.delimited import read_delimited
from pbexp.reading.formats.encoding import to_utf8
from pbexp.reading.formats.frames import read_frame, read_parquet
from pbexp.reading.formats.header import RoleOf
from pbexp.reading.formats.workbook import read_workbook
from pbexp.reading.options import ReadOptions
from pbexp.reading.table import MAX_BYTES, SHRINK, Table

Source: TypeAlias = str | os.PathLike[str] | pd.DataFrame

_WORKBOOKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_ARCHIVES = (b"\x1f\x8b", b"BZh9", b"\xfd7zXZ", b"\x28\xb5\x2f\xfd", b"7z\xbc\xaf")
_BLOCK = 1 << 24


def load_table(source: Source, options: ReadOptions, role_of: RoleOf) -> Table:
    """The table in `source`. `role_of` recognises column names, and so the header among other rows."""
    if isinstance(source, pd.DataFrame):
        return read_frame(source)
    if not isinstance(source, str | os.PathLike):
        raise InputError(
            f"A {type(source).__name__} cannot be read as a table. Give a path or a pandas DataFrame; "
            "for arrays, use History(prices, units)."
        )
    name = "Standard input" if source == "-" else repr(os.fspath(source))
    data = _read_standard_input(name) if source == "-" else _read_file(Path(source), name)
    if not data or data.isspace():
        raise InputError(f"{name} is empty. Export it again.")
    if data.startswith(_WORKBOOKS):
        return read_workbook(data, name, options.sheet, role_of)
    if options.sheet is not None:
        raise InputError(f"{name} is not a workbook, so it has no sheets. Leave out --sheet.")
    if data.startswith(b"PAR1"):
        return read_parquet(data, name)
    if data.startswith(_ARCHIVES):
        raise InputError(f"{name} is compressed. Unpack it first.")
    return read_delimited(to_utf8(data, name, options.encoding), name, options.separator, role_of)


def _read_file(path: Path, name: str) -> bytes:
    try:
        if not path.exists():
            raise InputError(f"There is no file {name}. Check its name and folder.")
        if path.is_dir():
            raise InputError(f"{name} is a folder. Name a file in it.")
        _check_bytes(path.stat().st_size, name)
        with path.open("rb") as stream:
            return _read_stream(stream, name)
    except OSError as error:
        raise InputError(f"{name} cannot be read: {error.strerror}. Check its name and permissions.") from None


def _read_standard_input(name: str) -> bytes:
    if not hasattr(sys.stdin, "buffer") or sys.stdin.isatty():
        raise InputError("Nothing is piped to standard input. Pipe a table in, or name a file.")
    return _read_stream(sys.stdin.buffer, name)


def _read_stream(stream: BinaryIO, name: str) -> bytes:
    """Read once and in order, since a pipe allows no more."""
    data = BytesIO()
    while block := stream.read(_BLOCK):
        data.write(block)
        _check_bytes(data.tell(), name)
    return data.getvalue()


def _check_bytes(size: int, name: str) -> None:
    if size > MAX_BYTES:
        raise InputError(f"{name} is larger than the {MAX_BYTES / 1e9:g} GB that can be read. {SHRINK}")
