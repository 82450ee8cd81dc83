"""Read numbers as people write them: '$1,234.50', '1.234,5 €', '(12)'.

Each cell is read twice, with a decimal point and with a decimal comma. Most make sense only one way, or
mean the same both ways. `decimals` settles the rest.
"""

import re
import unicodedata
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from pbexp.common.arrays import Bools, Floats, Ints
from pbexp.reading.names import CURRENCY_CODES
from pbexp.reading.table import Column

_BLANK = r"(?i)^(|na|n/a|#n/a|<na>|nan|null|none|\\N|[-–—.])$"
_MEASURE = (
    rf"(?i:{CURRENCY_CODES}|[a-z]{{0,2}}\p{{Sc}}|kr\.?|fr\.|zł|kč|ft|lei|rp\.?|rs\.?|rm|r|tl|円|元|원"
    "|\u0440\u0443\u0431\\.?"  # the rouble, in Cyrillic
    r"|pcs?\.?|units?|ea|each|stk\.?|kg|lbs?)"
)
_PARTS = (
    rf"^(?P<lead>[-+(]?) ?(?P<before>{_MEASURE})? ?(?P<sign>[-+(]?) ?"
    r"(?P<digits>[.,]?\d(?:[\d.,' ]*\d)?(?:[eE][-+]?\d+)?)(?:[.,]-?)?"
    rf"(?P<close>\)?) ?(?P<after>{_MEASURE})?(?P<trail>[-)]?)$"
)
_SIGNS = {"": 1.0, "+": 1.0, "-": -1.0, "()": -1.0}
_LOOKALIKES = str.maketrans({"−": "-", "–": "-", "\u2019": "'", "\0": "", "\u200e": "", "\u200f": ""})


@dataclass(frozen=True, eq=False)
class Readings:
    """Each row's value by either decimal mark, NaN where it has none.

    `measures` tells apart the currencies or units written beside the numbers, with 0 for none.
    """

    point: Floats
    comma: Floats
    blank: Bools
    measures: Ints | None = None

    @property
    def numeric(self) -> Bools:
        """The rows that hold a number."""
        return ~(np.isnan(self.point) & np.isnan(self.comma))

    @property
    def doubtful(self) -> Bools:
        """The rows such as '1.234', whose value depends on the decimal mark."""
        return np.abs(self.point - self.comma) > 0

    def votes(self) -> dict[str, int]:
        """For each decimal mark that some cells need, how many do."""
        no_point, no_comma = np.isnan(self.point), np.isnan(self.comma)
        counts = {".": int((no_comma & ~no_point).sum()), ",": int((no_point & ~no_comma).sum())}
        return {mark: count for mark, count in counts.items() if count}

    def values(self, mark: str) -> Floats:
        """The numbers, with the doubtful ones read by this decimal mark. Copy them before changing any."""
        first, second = (self.point, self.comma) if mark == "." else (self.comma, self.point)
        lacking = np.isnan(first)
        return np.where(lacking, second, first) if lacking.any() else first


def read_cells(column: Column) -> Readings:
    """Both readings of a column. 'NA' and its kin are blank, and infinity is not a number."""
    if column.cells.type in (pa.float64(), pa.int64()):
        stored = column.cells.to_numpy(zero_copy_only=False).astype(np.float64, copy=False)
        values = _finite(stored)
        comma = values if column.typed is not False else np.where(values == np.rint(values), values, np.nan)
        return Readings(values, comma, np.isnan(stored))
    try:
        return _read_plain(column.cells, column.typed)
    except pa.ArrowInvalid:
        return _read_dressed(*column.distinct, column.typed)


def is_measure(text: str) -> bool:
    """Whether a text is a currency or a unit on its own, such as '$' or '(pcs)', or is blank."""
    bare = pa.array([re.sub(r"^[(\[]|[)\]]$", "", text)])
    return bool(_matches(bare, f"^({_MEASURE}|-|#)?$")[0])


def _read_plain(cells: pa.Array, typed: Bools | bool) -> Readings:
    """The fast path, for a column that Arrow can read as it is. Raises ArrowInvalid for any other."""
    texts = cells if cells.type == pa.string() else cells.cast(pa.large_string())
    lengths = pc.binary_length(texts).fill_null(0).to_numpy()
    filled = texts if lengths.all() else pc.if_else(lengths > 0, texts, None)
    filled[:100].cast(pa.float64())  # Arrow is slow to fail on a long column
    stored = filled.cast(pa.float64(), memory_pool=pa.system_memory_pool()).to_numpy(zero_copy_only=False)
    point = _finite(stored)
    if typed is True:
        return Readings(point, point, np.isnan(stored))
    dots = pc.find_substring(texts, ".").fill_null(-1).to_numpy()
    dotted = (dots >= 0) & ~np.asarray(typed)
    comma = np.where(dotted, np.nan, point) if dotted.any() else point
    if (grouped := dotted & (lengths - dots == len(".000"))).any():
        comma[grouped] = _read(texts.filter(grouped), ",", ".")
    return Readings(point, comma, np.isnan(stored))


def _read_dressed(codes: Ints, texts: pa.Array, typed: Bools | bool) -> Readings:
    """Any column, from its distinct texts."""
    dressed = ~_matches(texts, r"^-?\d[\d.,]*$")
    signs, measures = np.ones(len(texts)), np.zeros(len(texts), dtype=np.int64)
    undressed, signs[dressed], measures[dressed] = _take_apart(texts.filter(pa.array(dressed)))
    digits = pc.replace_with_mask(texts, pa.array(dressed), undressed)
    point, comma = signs * _read(digits, ".", ","), signs * _read(digits, ",", ".")
    blank = dressed & np.isnan(point)
    blank[blank] = _matches(texts.filter(pa.array(blank)), _BLANK)
    return Readings(
        point[codes],
        np.where(typed, point[codes], comma[codes]),
        blank[codes],
        measures[codes] if measures.max(initial=0) > 1 else None,
    )


def _take_apart(texts: pa.Array) -> tuple[pa.Array, Floats, Ints]:
    """Each text's digits, its sign (NaN if it is not a number), and a code for its currency or unit."""
    unusual = pc.match_substring_regex(texts, "[^ -~€£]")
    plain = [
        unicodedata.normalize("NFKC", text).translate(_LOOKALIKES).strip() for text in texts.filter(unusual).to_pylist()
    ]
    parts = pc.extract_regex(pc.replace_with_mask(texts, unusual, pa.array(plain, texts.type)), _PARTS)

    def joined(*fields: str) -> pa.Array:
        pieces = [pc.struct_field(parts, field).fill_null("") for field in fields]
        return pc.binary_join_element_wise(*pieces, pa.scalar("", texts.type))

    marks = joined("lead", "sign", "close", "trail").dictionary_encode()
    signs = np.array([_SIGNS.get(mark, np.nan) for mark in marks.dictionary.to_pylist()])
    written = pc.utf8_rtrim(pc.utf8_lower(joined("before", "after")), "s.")
    measures = pa.concat_arrays([pa.array([""], texts.type), written]).dictionary_encode().indices[1:]
    return joined("digits"), signs[marks.indices.to_numpy()], measures.to_numpy()


def _read(digits: pa.Array, decimal: str, thousands: str) -> Floats:
    """The values of the texts that are well formed with these marks. Groups of two are India's."""
    gap = f"[{thousands}' ]"
    grouped = rf"[1-9](\d{{0,2}}|\d?({gap}\d\d)+)({gap}\d{{3}})+([{decimal}]\d*)?"
    plain = rf"(\d+[{decimal}]?\d*|[{decimal}]\d+)([eE][-+]?\d+)?"
    sound = _matches(digits, rf"^[-+]?({plain}|{grouped})$")
    bare = pc.replace_substring(pc.replace_substring_regex(digits.filter(pa.array(sound)), gap, ""), decimal, ".")
    values = np.full(len(digits), np.nan)
    values[sound] = _finite(bare.cast(pa.float64()).to_numpy())
    return values


def _finite(values: Floats) -> Floats:
    infinite = np.isinf(values)
    return np.where(infinite, np.nan, values) if infinite.any() else values


def _matches(texts: pa.Array, pattern: str) -> Bools:
    return np.array(pc.match_substring_regex(texts, pattern).to_numpy(zero_copy_only=False))


def without_percent(column: Column) -> Column:
    """With 12 for '12%'."""
    if pa.types.is_floating(column.cells.type):
        return column
    texts = pc.replace_substring_regex(column.cells.cast(pa.large_string()), r"(\d)[\s\pZ]*%\s*$", r"\1")
    return Column(column.name, texts, column.typed)
