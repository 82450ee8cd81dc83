"""The thresholds of the advice, each with its reason. Those of the model are in `demand/shop/assumptions.py`."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Thresholds:
    interval: tuple[float, float] = (0.05, 0.95)  # the quantiles of every interval of a gain or an elasticity
    worthwhile: float = 0.002  # a smaller gain is not worth new price labels
    slight: float = 0.01  # a gain that is surely below this settles that prices should stay
    carried: float = 0.5  # of a gain: a stretch without which half of it goes is what the answer rests on
    worst_share: float = 0.1  # of the draws; their mean lies a little below the 5% quantile, which a search flatters
    more_units: float = 1.02  # times today's, from which prices count as selling more
    uneven: float = 0.05  # a spread of one item's price among stores, beyond which they are not one price list
    contradiction: float = 2.0  # standard errors, from which one piece of evidence contradicts another, as is customary


THRESHOLDS = Thresholds()
