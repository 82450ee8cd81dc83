"""Spellings of one name: 'Latte', 'latte', 'LATTE.'."""

import unicodedata

import numpy as np

from pbexp.reading.labels import Labels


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
