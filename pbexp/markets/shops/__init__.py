"""Simulated shops, with the seasons, promotions and gaps of real ones, and a known truth.

Seeds, and the order of the draws, are part of the stored results: change neither.
"""

from pbexp.markets.shops.kinds import ALL_KINDS, HIDDEN_KINDS, KINDS, MISHAPS, MISLEADING_MISHAPS, check_size, simulate
from pbexp.markets.shops.shop import Shop
from pbexp.markets.shops.truth import LASTING, ShopTruth

__all__ = [
    "ALL_KINDS",
    "HIDDEN_KINDS",
    "KINDS",
    "LASTING",
    "MISHAPS",
    "MISLEADING_MISHAPS",
    "Shop",
    "ShopTruth",
    "check_size",
    "simulate",
]
