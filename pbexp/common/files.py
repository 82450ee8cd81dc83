"""Reading small text files, and writing any file whole or not at all."""

import json
import os
import secrets
import shutil
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, BinaryIO

from pbexp.common.errors import InputError

UNFINISHED = ".pbexp-*.tmp"  # what a killed writer leaves behind


def read_text(path: Path) -> str:
    """The text of a UTF-8 file, or of a UTF-16 one with a byte-order mark, as Windows saves them."""
    try:
        data = path.read_bytes()
        return data.decode("utf-16" if data[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig")
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}. Check the path.") from None
    except UnicodeError:
        raise InputError(f"{path} is not UTF-8 text. Save it as UTF-8.") from None


def require_known_format(path: Path, version: object, newest: int) -> None:
    if not isinstance(version, int | float) or version < 1:
        raise InputError(f"{path} has format {version!r}, where a number such as 1 is needed. Correct it.")
    if version > newest:
        raise InputError(
            f"{path} has format {version!r}, but this pbexp reads formats up to {newest}. Upgrade pbexp to open it."
        )


def read_stored_json(path: Path, newest: int, remedy: str) -> dict[str, Any]:
    """The fields of a JSON file in a format that this version knows."""
    text = read_text(path)
    try:
        fields = {**json.loads(text)}
    except (ValueError, TypeError):
        raise InputError(f"{path} is not a JSON object. {remedy}") from None
    require_known_format(path, fields.get("format", 1), newest)
    return fields


@contextmanager
def replacing(path: Path) -> Iterator[BinaryIO]:
    """A file that takes the place of `path` once it is complete. A device or pipe is written to directly."""
    if path.exists() and not path.is_file():
        with path.open("wb") as file:
            yield file
        return
    path = path.resolve()
    temporary = path.with_name(UNFINISHED.replace("*", secrets.token_hex(6)))
    try:
        with temporary.open("xb") as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        if path.exists():
            shutil.copymode(path, temporary)
        temporary.replace(path)
    except OSError as error:
        raise OSError(error.errno, error.strerror, str(path)) from None
    finally:
        temporary.unlink(missing_ok=True)


def write_lines(path: Path, lines: Iterable[str]) -> None:
    with replacing(path) as file:
        file.writelines(line.encode() for line in lines)
