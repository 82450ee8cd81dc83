"""Spellings of one name: 'Latte', 'latte', 'LATTE.'."""

import re
import unicodedata

import numpy as np

from pbexp.reading.labels import Labels

_AS_TEXT = re.compile(r"""^'(.+)$|^="(.*)"$""")  # a spreadsheet's ways to keep digits from becoming a number
_GROUPED = re.compile(r"([1-9]\d{0,2}(?:[,.' ]\d{3})+)(?:[.,]00?)?")
_WHOLE = re.compile(r"(\d+)(?:[.,]0*)?")


def folded(name: str) -> str:
    """The name without its letter case, the width of its letters, or a full stop at its end."""
    return unicodedata.normalize("NFKC", name).casefold().removesuffix(".") or name


def with_commonest_spellings(labels: Labels, rare: float = 1) -> Labels:
    """A spelling gives way to its name's commonest, if it is used at most `rare` times as often."""
    uses = dict(zip(labels.names, np.bincount(labels.codes, minlength=len(labels.names)).tolist(), strict=True))
    commonest = {folded(name): name for name in sorted(sorted(uses, reverse=True), key=uses.__getitem__)}
    if len(commonest) == len(uses):
        return labels
    usual = {name: commonest[folded(name)] for name in uses}
    return labels.renamed(lambda name: usual[name] if uses[name] <= rare * uses[usual[name]] else name)


def as_key(label: str) -> str:
    """What is left of a label when programs have spelled it their ways: `'007`, `="7"`, `7.00` and `7` are all '7'."""
    bare = _AS_TEXT.sub(r"\1\2", label)
    if grouped := _GROUPED.fullmatch(bare):
        return re.sub(r"\D", "", grouped[1])
    if whole := _WHOLE.fullmatch(bare):
        return whole[1].lstrip("0") or "0"
    return folded(bare)
