"""Prices that can go on a shelf: the user's rules, and the best prices that obey them all.

`Rules.on(shelf)` spells the options out as `clauses`, and adds the defaults to give `Constraints`, whose `Space` holds
every allowed set of prices. `choose` searches it, and knows demand only as a function from prices to units. So do
`mend`, for today's prices where they break a rule, and `volume_options`, for the `trade_off` of units against profit.
`ZoneOrder` narrows the rules of zones whose prices have crossed.
"""

from pbexp.advice.rules.choice import Choice, choose
from pbexp.advice.rules.constraints import Constraints
from pbexp.advice.rules.cost import RulesCost, cost_of_rules
from pbexp.advice.rules.given import Rules
from pbexp.advice.rules.grid import decimals_of
from pbexp.advice.rules.hints import hints
from pbexp.advice.rules.mend import Mend, mend
from pbexp.advice.rules.shelf import Shelf
from pbexp.advice.rules.trade_off import VolumeLevel, VolumeOptions, trade_off, volume_options
from pbexp.advice.rules.zones import ZoneLists, ZoneOrder

__all__ = [
    "Choice",
    "Constraints",
    "Mend",
    "Rules",
    "RulesCost",
    "Shelf",
    "VolumeLevel",
    "VolumeOptions",
    "ZoneLists",
    "ZoneOrder",
    "choose",
    "cost_of_rules",
    "decimals_of",
    "hints",
    "mend",
    "trade_off",
    "volume_options",
]
