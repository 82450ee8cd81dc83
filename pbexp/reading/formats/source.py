"""Open a file, a folder, a pipe or a DataFrame, and tell its format from its content.

Each reader but that of text is imported when it is needed, since most are slow to import.
"""

import os
import sys
from io import BytesIO
from pathlib import Path
from typing import Any, Protocol, TypeAlias

import pandas as pd

from pbexp.common.dialect import option
from pbexp.common.errors import InputError
from pbexp.reading.formats.delimited import read_delimited
from pbexp.reading.formats.encoding import to_utf8
from pbexp.reading.formats.header import RoleOf
from pbexp.reading.formats.packed import ZIP, Readable, blocks, unpacked
from pbexp.reading.options import ReadOptions
from pbexp.reading.table import MAX_BYTES, SHRINK, Table


class ForeignTable(Protocol):
    """A table of another library, such as polars or Arrow."""

    @property
    def columns(self) -> Any: ...


Source: TypeAlias = str | os.PathLike[str] | Readable | pd.DataFrame | ForeignTable

_WORKBOOKS = (ZIP, b"\xd0\xcf\x11\xe0")
_PARQUET = b"PAR1"


def load_table(source: Source, options: ReadOptions, role_of: RoleOf) -> Table:
    """The table in `source`. `role_of` recognises column names, and so the header among other rows."""
    if not isinstance(source, str | os.PathLike) and not callable(getattr(source, "read", None)):
        from pbexp.reading.formats.frames import read_frame

        return read_frame(source)
    name = name_of(source)
    try:
        return _table_in(_content(source, name), name, options, role_of)
    except OSError as error:
        raise InputError(f"{name} cannot be read: {error.strerror or error}. Check its name and permissions.") from None
    except MemoryError:
        raise InputError(f"{name} does not fit in the memory that is free. {SHRINK}") from None


def _table_in(content: bytes | Path, name: str, options: ReadOptions, role_of: RoleOf) -> Table:
    if isinstance(content, bytes) and content.startswith(_WORKBOOKS):
        from pbexp.reading.formats.workbooks.sheets import read_workbook

        return read_workbook(content, name, options.sheet, role_of)
    if options.sheet is not None:
        raise InputError(f"{name} is not a workbook, so it has no sheets. Leave out {option('sheet')}.")
    if isinstance(content, Path) or content.startswith(_PARQUET):
        from pbexp.reading.formats.parquet import read_parquet

        return read_parquet(content, name)
    content = to_utf8(content, name, options.encoding)
    return read_delimited(content, name, options.separator, role_of)


def name_of(source: object) -> str:
    """For a message."""
    if isinstance(source, str | os.PathLike):
        return "Standard input" if source == "-" else repr(os.fspath(source))
    if not callable(getattr(source, "read", None)):
        return "the DataFrame"
    return repr(name) if isinstance(name := getattr(source, "name", None), str) else "The file"


def _content(source: Any, name: str) -> bytes | Path:
    """The unpacked bytes, or the path of Parquet data, which is read a column at a time."""
    if not isinstance(source, str | os.PathLike):
        data = _read_file_object(source, name)
    elif source == "-":
        if not hasattr(sys.stdin, "buffer") or sys.stdin.isatty():
            raise InputError("Nothing is piped to standard input. Pipe a table in, or name a file.")
        data = _read_stream(sys.stdin.buffer, name)
    elif not (path := Path(source)).exists():
        raise InputError(f"There is no file {name}. Check its name and folder.")
    elif path.is_dir():
        return path
    else:
        with path.open("rb") as stream:
            if not path.is_file():
                data = _read_stream(stream, name)
            elif stream.read(len(_PARQUET)) == _PARQUET:
                return path
            else:
                _check_bytes(path.stat().st_size, name)
                data = path.read_bytes()
    data = unpacked(data, name)
    if not data or data.isspace():
        raise InputError(f"{name} is empty. Export it again.")
    return data


def _read_file_object(stream: Readable, name: str) -> bytes:
    try:
        data = _read_stream(stream, name)
    except InputError:
        raise
    except UnicodeError:
        raise InputError(f"{name} is not text in the encoding that it was opened with. Open it as 'rb'.") from None
    except ValueError:
        raise InputError(f"{name} is closed, or not open for reading. Open it as 'rb', or give its path.") from None
    if not data:
        raise InputError(f"{name} is empty, or has been read to its end. Rewind it with seek(0).")
    return data


def _read_stream(stream: Readable, name: str) -> bytes:
    data = BytesIO()
    for block in blocks(stream):
        data.write(block)
        _check_bytes(data.tell(), name)
    return data.getvalue()


def _check_bytes(size: int, name: str) -> None:
    if size > MAX_BYTES:
        raise InputError(f"{name} is larger than the {MAX_BYTES / 1e9:g} GB that can be read. {SHRINK}")
