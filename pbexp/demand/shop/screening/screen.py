"""The order of the screens. Each sees only what the earlier ones have left."""

from collections.abc import Sequence

from pbexp.demand.excluded import excluded_periods
from pbexp.demand.sales import Sales
from pbexp.demand.shop.screening.costs import with_settled_costs
from pbexp.demand.shop.screening.packs import in_todays_packs
from pbexp.demand.shop.screening.sheet import Sheet
from pbexp.demand.shop.screening.shortfalls import without_clearances, without_outages, without_part_periods
from pbexp.demand.shop.screening.strays import without_stray_prices, without_stray_sales
from pbexp.demand.shop.tolerances import TOLERATED


def screened(sales: Sales, exclude: Sequence[str] = ()) -> Sheet:
    sheet = Sheet.of(sales)
    if exclude:
        sheet = sheet.without(excluded_periods(sales, exclude)[:, None, None], "excluded")
    if sheet.is_abstract or len(sales.calendar) <= TOLERATED.recent:  # nothing says what is usual
        return without_stray_prices(sheet)
    for screen in (
        in_todays_packs,
        without_stray_prices,
        with_settled_costs,
        without_clearances,
        without_part_periods,
        without_outages,
        without_stray_sales,
    ):
        sheet = screen(sheet)
    return sheet
