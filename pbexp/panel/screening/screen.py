"""The order of the screens. Each sees only what the earlier ones have left."""

from collections.abc import Callable, Sequence
from typing import TypeAlias

from pbexp.panel.screening.packs import in_todays_packs
from pbexp.panel.screening.sheet import Sheet
from pbexp.panel.screening.shortfalls import (
    without_clearances,
    without_outages,
    without_part_periods,
    without_sell_outs,
)
from pbexp.panel.screening.steps import with_steps_bridged
from pbexp.panel.screening.strays import without_stray_costs, without_stray_prices, without_stray_sales
from pbexp.panel.tolerances import TOLERATED
from pbexp.sales.excluded import excluded_periods
from pbexp.sales.sales import Sales

Screens: TypeAlias = Sequence[Callable[[Sheet], Sheet]]

SHORTFALLS_AND_STRAYS: Screens = (without_part_periods, without_outages, without_stray_sales)
FOR_A_FIT: Screens = (
    in_todays_packs,
    with_steps_bridged,
    without_stray_prices,
    without_clearances,
    *SHORTFALLS_AND_STRAYS,
)
# A large step or a failed markdown may be the very change under review. And no model allows for sell-outs there.
FOR_A_REVIEW: Screens = (without_stray_prices, without_stray_costs, *SHORTFALLS_AND_STRAYS, without_sell_outs)


def screened(sales: Sales, exclude: Sequence[str] = (), screens: Screens = FOR_A_FIT) -> Sheet:
    sheet = Sheet.of(sales)
    if exclude:
        sheet = sheet.without(excluded_periods(sales, exclude)[:, None, None], "excluded")
    if sheet.is_abstract or len(sales.calendar) <= TOLERATED.recent:  # nothing says what is usual
        return without_stray_prices(sheet)
    for screen in screens:
        sheet = screen(sheet)
    return sheet
