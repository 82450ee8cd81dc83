"""The discounts of the past: cuts that were soon taken back, and far deeper than the price's ordinary movement."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from pbexp.common.arrays import Bools, Floats
from pbexp.panel.cubes import carried_forward, median_of_items, running_maximum
from pbexp.panel.tolerances import TOLERATED

LONGEST_DISCOUNT = {"hour": 168, "day": 28, "week": 6, "period": 6, "month": 1}  # in periods
HALFWAY_WEIGHT = 1 / 3  # which gives the two parts of the blur about the same noise
CLEAR_DIP = 4.5  # times the ordinary step; a wandering price has shallower dips of its own


@dataclass(frozen=True, eq=False)
class Discounts:
    """The `cells` that are in a dip, and for each item the `credence`, from 0 to 1, that its dips are discounts.

    A price that only scatters has dips too, but they are blurred: it moves nearly as much outside them, and is often
    halfway down. No share of periods in a dip is a limit, so an item may be on offer in one week of twenty, or in
    every other one.
    """

    cells: Bools
    credence: Floats

    @classmethod
    def of(cls, logs: Floats, seen: Bools, longest: int) -> Self:
        """From log prices without gaps, of which those that are `seen` were charged."""
        depths = with_dips_filled(logs, longest) - logs
        usual_depth = np.fmax(median_of_items(depths, seen & (depths > TOLERATED.deep)), TOLERATED.deep)
        halfway = np.maximum(usual_depth / 2, TOLERATED.deep)
        movement = _ordinary_movement(logs, seen & (depths <= halfway))
        blur = movement / usual_depth + HALFWAY_WEIGHT * _halfway_share(depths, seen)
        credence = np.interp(_steadied(blur, restless=movement > 0), TOLERATED.blur, (1, 0))
        least_depth = np.clip(CLEAR_DIP * movement, TOLERATED.deep, halfway)
        return cls((depths > least_depth) & (credence > 0), credence)


def with_dips_filled(logs: Floats, longest: int) -> Floats:
    """Every dip of up to `longest` periods is filled in, by a running maximum and then a running minimum.

    With `longest` 2, the prices 4, 3, 3, 4, 3, 3, 3, 4 become 4, 4, 4, 4, 3, 3, 3, 4. A cut at either end stays.
    """
    extended = np.pad(logs, ((0, longest), (0, 0), (0, 0)), "edge")
    return -running_maximum(-running_maximum(extended, longest), longest)[longest:]


def _ordinary_movement(logs: Floats, ordinary: Bools) -> Floats:
    """Each item's median step from one `ordinary` period to the next such. It is 0 for a price that mostly stands."""
    steps = np.abs(np.diff(carried_forward(logs, ordinary), axis=0))
    return np.nan_to_num(median_of_items(steps, ordinary[1:]))


def _halfway_share(depths: Floats, seen: Bools) -> Floats:
    """For each item, the periods in the middle third of its range of depths, over those in the top third."""
    shares = np.zeros(depths.shape[2])
    for item in range(len(shares)):
        own = depths[..., item][seen[..., item]]
        if (dips := own[own > TOLERATED.deep]).size:
            top, middle, _ = np.bincount(np.digitize(own, np.quantile(dips, 0.9) * np.array([1, 2]) / 3), minlength=3)
            shares[item] = middle / top
    return shares


def _steadied(blur: Floats, restless: Bools) -> Floats:
    """One item's figure is noisy, so where prices never stand still it is averaged with the middle such item's."""
    return np.where(restless, (blur + np.median(blur[restless])) / 2, blur) if restless.any() else blur
