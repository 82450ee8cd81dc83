"""Unpack compressed files, within a limit on what really comes out of them."""

import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from io import BytesIO
from pathlib import PurePosixPath
from typing import Protocol
from zipfile import ZipFile

import pyarrow as pa

from pbexp.common.errors import InputError, listing
from pbexp.reading.table import MAX_BYTES, SHRINK

ZIP = b"PK\x03\x04"

# Sales tables shrink about tenfold, and OpenDocument's XML up to a hundredfold.
_MOST_GROWTH = 250
_ALWAYS_ALLOWED = 100_000_000
_BLOCK = 1 << 22
_SIGNATURES = {
    "gzip": rb"\x1f\x8b",
    "bz2": rb"BZh[1-9](1AY&SY|\x17rE8P)",
    "xz": rb"\xfd7zXZ",
    "zstd": rb"\x28\xb5\x2f\xfd",
}
_WORKBOOK_PARTS = {"[Content_Types].xml", "xl/workbook.xml", "xl/workbook.bin", "content.xml"}


class Readable(Protocol):
    """An open file, binary or text."""

    def read(self, size: int, /) -> bytes | str: ...


def blocks(stream: Readable) -> Iterator[bytes]:
    """Read once and in order, since a pipe allows no more. Text comes out as UTF-8."""
    while block := stream.read(_BLOCK):
        yield block.encode(errors="surrogateescape") if isinstance(block, str) else block


def unpacked(data: bytes, name: str) -> bytes:
    """What a compressed file or a zip of one file holds. Anything else, a workbook too, stays as it is."""
    if data.startswith((b"7z\xbc\xaf", b"Rar!\x1a")):
        raise InputError(f"{name} is compressed in a way that cannot be read. Unpack it first.")
    with _refusing_damage(name):
        if (stream := _opened(data, name)) is None:
            return data
        content = BytesIO()
        content.writelines(limited(blocks(stream), len(data), name))
    return content.getvalue()


def limited(content: Iterable[bytes], packed_size: int, name: str) -> Iterator[bytes]:
    """The same blocks, until they outgrow what a file of this size may unpack to."""
    size = 0
    for block in content:
        check_growth(size := size + len(block), packed_size, name)
        yield block


def check_growth(size: int, packed_size: int, name: str, most_growth: int = _MOST_GROWTH) -> None:
    """Refuse a small file that would fill the memory."""
    if size > MAX_BYTES:
        raise InputError(f"{name} unpacks to more than {MAX_BYTES / 1e9:g} GB. {SHRINK}")
    if size > max(_ALWAYS_ALLOWED, most_growth * packed_size):
        raise InputError(
            f"{name} unpacks to more than {most_growth} times its size, which is unlike a sales table. "
            "If it is one, save it as plain CSV."
        )


def _opened(data: bytes, name: str) -> Readable | None:
    if data.startswith(ZIP):
        return _only_member(ZipFile(BytesIO(data)), name)
    codec = next((codec for codec, signature in _SIGNATURES.items() if re.match(signature, data)), None)
    if codec == "xz":
        import lzma  # Arrow lacks it, and so do some builds of Python

        return lzma.open(BytesIO(data))
    return pa.CompressedInputStream(pa.BufferReader(data), codec) if codec else None


def _only_member(archive: ZipFile, name: str) -> Readable | None:
    if _WORKBOOK_PARTS.intersection(archive.namelist()):
        return None
    files = [
        member
        for member in archive.namelist()
        if not member.endswith("/") and not PurePosixPath(member).name.startswith(".")  # as macOS adds
    ]
    if len(files) != 1:
        raise InputError(f"{name} holds {listing(files) or 'no file'}. Unpack it, and name the file with the table.")
    return archive.open(files[0])


@contextmanager
def _refusing_damage(name: str) -> Iterator[None]:
    try:
        yield
    except (InputError, MemoryError):
        raise
    except Exception:  # each codec has errors of its own
        raise InputError(
            f"{name} cannot be unpacked: it is damaged, is incomplete or has a password. Unpack it yourself, "
            "or export it again."
        ) from None
