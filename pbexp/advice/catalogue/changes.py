"""Share out the most changes that a whole list may have among its blocks."""

from collections.abc import Sequence

import numpy as np

from pbexp.advice.part import Part
from pbexp.common.arrays import Ints
from pbexp.common.dialect import option
from pbexp.common.errors import InputError


def allowances(parts: Sequence[Part], most: int) -> Ints:
    """First come the changes that other rules force, then the supported ones, then the rest, each by its worth."""
    blocks, ranks, worths = [], [], []
    for number, part in enumerate(parts):
        forced = part.changed(part.stay)
        wanted = forced | part.changed(part.safe or part.best)
        blocks.append(np.full(wanted.sum(), number))
        ranks.append(np.where(forced, 0, 1 if part.safe else 2 if part.objection is None else 3)[wanted])
        worths.append(part.columns.get("worth", np.zeros(len(wanted)))[wanted])
    block, rank, worth = (np.concatenate(each) for each in (blocks, ranks, worths))
    if (needed := int((rank == 0).sum())) > most:
        raise InputError(
            f"The limits and rules move {needed:,} prices, which is more than {option('max_changes', most)} allows. "
            "Allow more changes, or loosen the others."
        )
    return np.bincount(block[np.lexsort((-worth, rank))[:most]], minlength=len(parts))


def most_changed(part: Part) -> int:
    return max(int(part.changed(offer).sum()) for offer in (part.best, part.safe) if offer)
