"""Which stores got what, and which they are compared with."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from pbexp.advice.review.window import Window
from pbexp.common.arrays import Bools, Ints
from pbexp.common.dialect import option
from pbexp.common.errors import InputError, listing, suggestion

UNCHANGED = ("control", "same", "unchanged", "holdout", "none", "no", "false", "0")  # what such stores are called


@dataclass(frozen=True, eq=False)
class Arms:
    """`codes` index `names` for each store. Arm 0 is compared with, and a store with −1 is left out.

    In a test that `is_split`, the stores are variants of one shop, among which chance shared out the visitors.
    """

    names: tuple[str, ...]
    codes: Ints
    is_split: bool = False

    @classmethod
    def given(cls, window: Window, against: str | None) -> Self:
        """By the sales' labels. Stores without one are compared with only if all others have the same."""
        assert window.sales.arms is not None
        labels, comparable = np.array(window.sales.arms, dtype=object), _comparable(window)
        names = sorted(set(labels[comparable]))
        if len(names) < 2:
            raise InputError(
                f"The stores with sales both before and after the change all have the same {option('arm')}, so there "
                "are none to compare with. Name another column, or leave the option out. For a test on a web shop, "
                f"name the visitors with {option('exposure')}."
            )
        control = control_among(names, against)
        names = [control, *(name for name in names if name and name != control)]
        codes = np.array([names.index(label) if label in names else -1 for label in labels])
        return cls(tuple(names), np.where(comparable, codes, -1))

    @classmethod
    def of_changed(cls, window: Window, changed: Bools) -> Self:
        return cls(("unchanged", "all"), np.where(_comparable(window), changed, -1))


def _comparable(window: Window) -> Bools:
    return np.any(window.known[window.past :], axis=(0, 2))


def control_among(names: list[str], against: str | None) -> str:
    """The arm to compare with."""
    written = [name for name in names if name]
    if against is not None:
        if found := [name for name in names if name == against] or [
            name for name in names if name.casefold() == against.casefold()
        ]:
            return found[0]
        raise InputError(f"No store has the arm {against!r}. {suggestion(against, written)}")
    if len(usual := [name for name in names if name.casefold() in UNCHANGED]) == 1:
        return usual[0]
    if len(written) == 1:
        return ""
    raise InputError(f"Name the arm to compare with, by {option('against')}: one of {listing(written, most=15)}.")
