"""Cells that name something (an item, a store, a period), as integer codes."""

import re
import unicodedata
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from pbexp.common.arrays import Bools, Ints

_PLAIN_NUMBER = re.compile("[1-9][0-9]{0,30}")
_SPELLED_OUT = re.compile(r"\\x[0189][0-9a-f]|\\x7f|\\u202[a-e]|\\u206[6-9]")
_INVISIBLE = dict.fromkeys(map(ord, "\0\x1a\u200b\u200e\u200f\ufeff"))


def tidy(text: str) -> str:
    """The text without the differences that nobody can see: spacing, and how accents are stored."""
    if text.isascii() and text.isprintable():
        return " ".join(text.split())
    return " ".join(unicodedata.normalize("NFC", text).translate(_INVISIBLE).split())


def matching(name: str, known: Collection[str]) -> list[str]:
    """The known names that a user's name stands for: in its letter case, or else in any."""
    return [name] if name in known else [other for other in known if other.casefold() == name.casefold()]


def unguarded(name: str) -> str:
    """A name as it was before pbexp wrote it, with apostrophes against formulas and control characters spelled out."""
    bare = re.sub(r"^'(?=\s*[-+=@])", "", name).replace(";'", ";")
    return _SPELLED_OUT.sub(lambda code: chr(int(code[0][2:], 16)), bare)


def natural_key(name: str) -> tuple[list[str | tuple[int, str]], str]:
    """Sorts 'item 2' before 'Item 10'."""
    parts: list[str | tuple[int, str]] = []
    for index, part in enumerate(re.split(r"([0-9]+)", name.casefold())):
        parts.append((len(part.lstrip("0")), part.lstrip("0")) if index % 2 else part)
    return parts, name


def combine(codes: Sequence[Ints]) -> Ints:
    """Each row's rank among the distinct rows of several columns of codes, the first column weighing most."""
    return pd.factorize(_packed(codes), sort=True)[0]


def count_distinct(*codes: Ints) -> int:
    """The number of distinct rows of several columns of codes."""
    packed = _packed(codes)
    is_dense = packed.max(initial=0) < 4 * len(packed) and packed.min(initial=0) >= 0  # then counting beats hashing
    return int(np.count_nonzero(np.bincount(packed))) if is_dense else len(pd.unique(packed))


def _packed(codes: Sequence[Ints]) -> Ints:
    """One number a row, with each column as a digit. They are ranked only where they would overflow."""
    packed = np.zeros(len(codes[0]), dtype=np.int64)
    for column in codes:
        base = int(column.max(initial=0)) + 1
        if (int(packed.max(initial=0)) + 1) * base >= 2**63:
            packed = pd.factorize(packed, sort=True)[0]
        packed = packed * base + column
    return packed


def commonest(groups: Ints, codes: Ints) -> tuple[Ints, Ints]:
    """The distinct groups in order, and the code that each has most often: of several, the lowest."""
    width = int(codes.max(initial=0)) + 1
    pairs, counts = np.unique(groups * width + codes, return_counts=True)
    group, code = np.divmod(pairs[np.lexsort((-counts, pairs // width))], width)
    first = np.diff(group, prepend=-1) > 0
    return group[first], code[first]


@dataclass(frozen=True, eq=False)
class Labels:
    """Row i is `names[codes[i]]`. Every name is used, and a blank cell is ''."""

    codes: Ints
    names: list[str]

    @classmethod
    def of(cls, codes: Ints, texts: pa.Array) -> "Labels":
        """From distinct texts, joining those that differ only in what `tidy` removes."""
        labels = cls(codes.astype(np.int64), texts.to_pylist())
        untidy = pc.any(pc.match_substring_regex(texts, "[^ -~]|  ")).as_py()
        return labels.renamed(tidy) if untidy or len(set(labels.names)) < len(texts) else labels

    def __getitem__(self, row: int) -> str:
        return self.names[int(self.codes[row])]

    def renamed(self, rename: Callable[[str], str]) -> "Labels":
        """Names that become equal are joined."""
        index: dict[str, int] = {}
        recoded = [index.setdefault(rename(name), len(index)) for name in self.names]
        return Labels(np.array(recoded, dtype=np.int64)[self.codes], list(index))

    def take(self, rows: Ints) -> "Labels":
        """Only these rows, with names in order of first appearance."""
        codes, used = pd.factorize(self.codes[rows])
        return Labels(codes, [self.names[code] for code in used.tolist()])

    def sorted(self) -> "Labels":
        """With names in natural order."""
        are_numbers = all(map(_PLAIN_NUMBER.fullmatch, self.names))  # as a catalogue's are, and sort ten times faster
        keys: list[Any] = list(map(int if are_numbers else natural_key, self.names))
        order = sorted(range(len(keys)), key=keys.__getitem__)
        return Labels(np.argsort(order)[self.codes], [self.names[code] for code in order])

    def where(self, test: Callable[[str], object]) -> Bools:
        """The rows whose name passes the test."""
        return np.array([bool(test(name)) for name in self.names], dtype=bool)[self.codes]

    def first_row(self, name: str) -> int:
        """The first row that has this name."""
        return int(np.argmax(self.codes == self.names.index(name)))
