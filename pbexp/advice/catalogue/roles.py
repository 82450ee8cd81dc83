"""Which items of a catalogue can be priced, and why the others cannot."""

from enum import IntEnum

import numpy as np

from pbexp.advice.catalogue.adding import RECENT, Added
from pbexp.advice.catalogue.cells import Grouping, by_item
from pbexp.advice.catalogue.pools import THIN
from pbexp.common.arrays import Bools, Ints
from pbexp.demand.shop import ASSUMED
from pbexp.panel.tolerances import TOLERATED
from pbexp.sales.calendar import DAYS_IN
from pbexp.sales.sales import Sales

FEWEST_SALES = 4  # periods with a sale: two at each of two prices
ENOUGH_SALES = 10  # these give even a rare seller's level within a third; with fewer, some draws of it run wild
UNLIKELY = 0.001  # the chance of so long a lull in an item that is still sold, of which there are thousands


class Role(IntEnum):
    """Of the reasons to keep a price, the last that applies counts."""

    PRICED = 0
    BULK = 1
    CONSTANT = 2
    UNCLEAR = 3
    RARE = 4
    ASIDE = 5
    ENDED = 6


def roles_of(added: Added, aside: Bools, excluded: Bools) -> Ints:
    sales, items = added.sales, by_item(added.sales)
    counted = ~excluded[sales.period]
    selling = items.sum(counted & (sales.units > 0))
    roles = np.full(items.count, Role.PRICED.value)
    if sales.bulk is not None:
        roles[items.mean(np.nan_to_num(sales.bulk)) > ASSUMED.bulk_discount] = Role.BULK
    roles[~_varying(sales)] = Role.CONSTANT
    mixed = {item for each in sales.findings if each.code == "mixed_items" for item in each.items}
    roles[added.unclear | np.array([item in mixed for item in sales.items])] = Role.UNCLEAR
    # Where only a sale shows the price, that of a rare seller is mostly unknown.
    often = THIN * items.sum(counted)
    if sales.omits_zeros:  # and a fit counts a lone purchase as none
        roles[(selling < often) | (items.sum(counted & (sales.units > 0) & ~added.lone) < FEWEST_SALES)] = Role.RARE
    else:
        roles[selling < often.clip(FEWEST_SALES, ENOUGH_SALES)] = Role.RARE
    roles[aside] = Role.ASIDE
    roles[_ended(sales)] = Role.ENDED
    return roles


def _varying(sales: Sales) -> Bools:
    lines, logs = Grouping.by(sales.item, sales.store), np.log(sales.price)
    return by_item(sales).sum(np.abs(logs - logs[lines.lasts][lines.of_entry]) > TOLERATED.faint) > 0


def _ended(sales: Sales) -> Bools:
    """Without a row for some periods, or without a sale for longer than chance explains."""
    periods, count = len(sales.calendar), len(sales.items)
    recent = RECENT * max(7 / DAYS_IN.get(sales.calendar.unit, 7), 1)  # weeks, where periods are shorter
    grace = min(recent, periods / 8)
    last_row, last_sale, first_row = np.full(count, -1), np.full(count, -1), np.full(count, periods)
    sold = sales.units > 0
    np.maximum.at(last_row, sales.item, sales.period)
    np.minimum.at(first_row, sales.item, sales.period)
    np.maximum.at(last_sale, sales.item[sold], sales.period[sold])

    occasions = Grouping.by(sales.item[sold], sales.period[sold])
    selling = np.bincount(sales.item[sold][occasions.lasts], minlength=count)
    chance = (selling + 1) / (last_sale - first_row + 3).clip(1)  # of a sale in a period, by the rule of succession
    lull = periods - 1 - last_sale
    return (periods - 1 - last_row > grace) | ((lull > recent) & (last_sale >= 0) & ((1 - chance) ** lull < UNLIKELY))
