"""The thresholds by which sales are read before any fit, each with its reason. Sizes of changes are in logs."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Tolerances:
    # Prices.
    faint: float = 0.005  # a smaller range of prices is rounding
    same: float = 0.01  # a price that moves less stands still
    deep: float = 0.07  # the least cut that counts as a discount: regular prices move by about 5%
    blur: tuple[float, float] = (0.15, 0.28)  # of dips: about 0.1 for offers on a wandering price, 0.4 for mere scatter
    recent: int = 8  # periods: enough for a median that one or two odd ones do not move
    jump: float = 0.15  # as far as advice moves a price, so a slip of this size would decide it
    sure: float = 0.75  # of its precedents, that must agree for a last cut to be read without asking

    # What is suspect.
    stray_price: float = 5.0  # times the usual price, or that fraction: half a slipped decimal, and beyond any offer
    highest_cost: float = 1.5  # times the highest price; no loss leader costs that much, but a case does
    stray_sales: float = 0.7  # twice or half what the price explains; less does little harm
    stands_apart: float = 2.0  # times the item's largest ordinary surprise, so that wild sales have no strays
    most_strays: tuple[int, int] = (3, 5)  # the rank of that one, by the history's length: what is commoner is a habit
    empty: float = 0.125  # of the usual units: the last few on a shelf, a trickle of deliveries, or a return
    brisk: float = 10  # sales a period, with which an item is hardly ever empty by chance
    slow: float = 0.25  # of the usual units; an item that is often below this may well sell nothing by chance
    chance: float = 0.01  # that an item's ordinary sales pass for an outage or a ceiling anywhere in the history
    unmistakable: float = 4.0  # standard deviations; normal noise passes that once in 30,000
    shortfall: float = 0.25  # a week that lacks two days; one that lacks a single day is lost in the noise
    large_step: float = 0.3  # a third: as little as most changes of pack do to a price
    weak_elasticity: float = -1.7  # another pack sells the same amount, which looks like -1; real steps do more

    # The rough fit that all this is judged by.
    elasticity: float = -2.5  # as the model's prior
    elasticity_sd: float = 1.25  # two of these reach from no response to a very strong one
    least_noise: float = 0.03  # so that sales without noise show no surprises

    # Inflation counts in part between these ends, and wholly beyond the second.
    inflation: tuple[float, float] = (0.02, 0.06)  # over the whole history; less is left to the trend
    together: tuple[float, float] = (0.7, 0.9)  # the correlation of the indices of prices and costs


TOLERATED = Tolerances()
