"""Simulated shops, with the seasons, promotions and gaps of real ones, and a known truth.

Seeds, and the order of the draws, are part of the stored results: change neither.
"""

from pbexp.markets.shops.kinds import HIDDEN_KINDS, KINDS, check_size, simulate
from pbexp.markets.shops.shop import Shop
from pbexp.markets.shops.truth import ShopTruth

__all__ = ["HIDDEN_KINDS", "KINDS", "Shop", "ShopTruth", "check_size", "simulate"]
