"""Turn text in any usual encoding into UTF-8."""

import codecs
import re

from pbexp.common.dialect import option
from pbexp.common.errors import InputError
from pbexp.reading.notes import note

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = [f"cp{page}" for page in (1250, 1251, 1252, 1253, 1254, 1255, 1256, 874, 932, 949, 950)]
_CODE_PAGES += ["gb18030", "mac_roman"]
_ASCII = bytes(range(0x80))
_SAMPLE = 1 << 20
_CLEAR_LEAD = 0.2
_ENOUGH_BYTES = 60
# Western European text has at most two accented letters in a row, and few kinds of sign.
_WESTERN = re.compile(r"(?!.*(?:[^ -~]{4}|[À-ÿ]{3}))[ -~À-ÿŒœŠšŽž\xa0€£¥°²µ½¼«»®™©ºª–—\u2018-\u201e…]*")
_STRAY_BYTES = {0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(0x80, 0x100)}


def to_utf8(data: bytes, name: str, encoding: str | None) -> bytes:
    """What the file itself shows (a byte-order mark, valid UTF-8) comes before `encoding`, and that before a
    guess.
    """
    if wide := _wide_encoding(data):
        return _recode(data, name, wide)
    if encoding is not None and b"\0" in data[:4096] and codecs.lookup(encoding).name.startswith(("utf-16", "utf-32")):
        return _recode(data, name, encoding)
    data = data.removeprefix(codecs.BOM_UTF8)
    _refuse_binary(data[:4096], name)
    if _is_utf8(data):
        return data
    if encoding is not None:
        return _recode(data, name, encoding)
    text = data.decode(errors="surrogateescape")
    if _is_mostly_utf8(text):
        note("mixed_encoding")
        return text.translate(_STRAY_BYTES).encode()
    return _recode(data, name, _guess_code_page(data, name))


def _wide_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    for encoding in ("utf-32-le", "utf-32-be"):  # four bytes of any other text are no character
        if not re.search("[\0\ufffd]|^$", data[:400].decode(encoding, "replace")):
            return encoding
    even, odd = data[:400:2], data[1:400:2]
    for high, low, encoding in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if high.count(0) > len(high) / 2 and low.count(0) < len(low) / 20:
            return encoding
    return None


def _refuse_binary(head: bytes, name: str) -> None:
    controls = len(re.findall(rb"[\x01-\x08\x0e-\x19]", head))
    markup = head.lstrip().lower().startswith((b"%pdf", b"<!doctype", b"<html", b"<?xml", b"<table", b'{"', b"[{"))
    if markup or controls > len(head) / 50 or head.count(0) > len(head) / 2:
        raise InputError(f"{name} is not a CSV, TSV, Excel or Parquet file. Save it as one of these.")


def _is_utf8(data: bytes) -> bool:
    try:
        return data.isascii() or bool(data.decode())
    except UnicodeDecodeError:
        return False


def _is_mostly_utf8(text: str) -> bool:
    """Whether most runs of other characters than ASCII are sound, which no code page manages by chance."""
    runs = re.findall(r"[^\0-\x7f]+", text[:_SAMPLE])
    sound = [run for run in runs if run == run.translate(_STRAY_BYTES)]
    return len(sound) > len(runs) / 2


def _guess_code_page(data: bytes, name: str) -> str:
    """A code page changes only how names are spelled, so show one; and refuse where no guess is sound."""
    start = len(data) - len(data.lstrip(_ASCII))
    sample = data[max(start - 100, 0) : start + _SAMPLE]
    cells = list(dict.fromkeys(cell for cell in re.split(rb'[,;\t\r\n"]', sample) if not cell.isascii()))[:300]
    if all(_WESTERN.fullmatch(cell.decode("cp1252", "replace")) for cell in cells):
        pages, is_clear = ["cp1252", "cp1250", "cp1254"], True
    else:
        pages, is_clear = _likely_code_pages(b" ".join(cells))
    example = max(cells, key=lambda cell: len({cell.decode(page, "replace") for page in pages}))
    readings = [f"{example.decode(page, 'replace').strip()[:24]!r} in {page}" for page in pages[:6]]
    if not is_clear:
        raise InputError(
            f"{name} is not UTF-8, and its encoding is unclear: row {_row_at(data, data.index(example))} has "
            f"{' or '.join(readings)}. Name the right one with {option('encoding')}, or save the file as CSV UTF-8."
        )
    note("encoding", example=readings[0])
    return pages[0]


def _likely_code_pages(text: bytes) -> tuple[list[str], bool]:
    """The candidates, best first, and whether the first stands out.

    A few short names look tidy in many code pages, and charset-normalizer's first choice is then often wrong.
    """
    from charset_normalizer import from_bytes  # slow to import, and seldom needed

    matches = sorted(from_bytes(text, cp_isolation=_CODE_PAGES), key=lambda match: match.chaos - match.coherence)
    best, second, *_ = [match.coherence for match in matches] + [0.0, 0.0]
    is_clear = best - second >= _CLEAR_LEAD or (len(matches) == 1 and len(text) >= _ENOUGH_BYTES)
    return [match.encoding for match in matches] or ["cp1252"], is_clear


def _recode(data: bytes, name: str, encoding: str) -> bytes:
    try:
        return data.decode(encoding).encode()
    except UnicodeError as error:
        raise InputError(
            f"Row {_row_at(data, getattr(error, 'start', 0))} of {name} is not valid {encoding}. "
            f"Name the right encoding with {option('encoding')}, or save the file as CSV UTF-8."
        ) from None


def _row_at(data: bytes, offset: int) -> int:
    return 1 + max(data.count(b"\n", 0, offset), data.count(b"\r", 0, offset))
