"""Users' text made inert, numbers made readable, and both set in columns."""

import math
import re
import textwrap
import unicodedata
from collections.abc import Container, Iterable, Sequence

_DIRECTION_OVERRIDES = frozenset("\u202a\u202b\u202c\u202d\u202e\u2066\u2067\u2068\u2069")
MISSING = "n/a"
NARROWEST = 20  # characters in a wrapped column


def printable(text: str) -> str:
    """The text with escape codes, line breaks and direction overrides spelled out."""
    return "".join(
        ascii(char)[1:-1]
        if unicodedata.category(char) in ("Cc", "Cs", "Zl", "Zp") or char in _DIRECTION_OVERRIDES
        else char
        for char in text
    )


def paragraph(text: str, width: int | None, indent: str = "") -> str:
    """Printable, wrapped to any width, and with the end of its last line. Later lines get the `indent`."""
    text = printable(text)
    if width:
        text = textwrap.fill(text, width, subsequent_indent=indent, break_long_words=False, break_on_hyphens=False)
    return text + "\n"


def spreadsheet_text(text: str) -> str:
    """The text as a cell that no spreadsheet runs as a formula."""
    return ("'" if text.lstrip().startswith(("=", "+", "-", "@")) else "") + printable(text)


def csv_text(rows: Iterable[Iterable[object]]) -> str:
    """The rows as CSV in which no spreadsheet finds a formula, whether it splits at commas or at semicolons.

    Strings are taken for users' text, so pass numbers as numbers. None and NaN are blank.
    """
    return "".join(",".join(_csv_cell(cell, place == 0) for place, cell in enumerate(row)) + "\n" for row in rows)


def _csv_cell(cell: object, starts_line: bool) -> str:
    if not isinstance(cell, str):
        return "" if cell is None or cell != cell else str(cell)
    text = spreadsheet_text(cell)
    if not starts_line:  # split at semicolons, these quotation marks stand inside a cell and protect nothing
        text = re.sub(r';(?=\s*([-+=@"]|$))', ";'", text)
    return '"' + text.replace('"', '""') + '"' if re.search('[,;"]', text) else text


def decimals_for(values: Iterable[float]) -> int:
    """The decimals that show three significant digits of the smallest of these amounts."""
    smallest = min((abs(value) for value in values if value), default=1.0)
    decimals = max(0, 2 - math.floor(math.log10(smallest)))
    return 2 if decimals == 1 or (decimals == 0 and smallest < 1000) else decimals


def number(value: float, spec: str) -> str:
    return format(value, spec) if math.isfinite(value) else MISSING


def amount(value: float) -> str:
    """Money or units, to at least three digits."""
    return number(value, _spec_of(value))


def signed_amount(value: float, whole: float) -> str:
    """A gain or a loss, as exactly as the `whole` that it is part of is shown."""
    return number(value, "+z" + _spec_of(whole))


def _spec_of(amount: float) -> str:
    return ",.0f" if abs(amount) >= 100 or not math.isfinite(amount) else f",.{decimals_for([amount])}f"


def columns(rows: Sequence[Sequence[str]], left: Container[int] = (0,), width: int | None = None) -> str:
    """The rows as aligned lines, with the `left` columns flush left and the others flush right.

    Where the last column is flush left too, it is wrapped to any `width`.
    """
    cells = [[printable(cell) for cell in row] for row in rows]
    widths = [max(_width(cell) for cell in column) for column in zip(*cells, strict=True)]
    indent = sum(widths[:-1]) + 2 * (len(widths) - 1)
    lines = []
    for row in cells:
        gaps = [" " * (width - _width(cell)) for cell, width in zip(row, widths, strict=True)]
        pairs = enumerate(zip(row, gaps, strict=True))
        padded = [cell + gap if place in left else gap + cell for place, (cell, gap) in pairs]
        if width and len(row) - 1 in left:
            padded[-1] = ("\n" + " " * indent).join(textwrap.wrap(row[-1], max(width - indent, NARROWEST)))
        lines.append("  ".join(padded).rstrip() + "\n")
    return "".join(lines)


def _width(text: str) -> int:
    """In a terminal's columns."""
    if text.isascii():
        return len(text)
    from wcwidth import wcswidth  # whose tables take long to load

    return wcswidth(text)
