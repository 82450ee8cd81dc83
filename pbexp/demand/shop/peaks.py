"""Sharp peaks and troughs that come at the same time every year. The fit alone would take them for outliers."""

import numpy as np

from pbexp.common.arrays import Bools, Floats
from pbexp.panel.cubes import median, spread
from pbexp.panel.promotions import under_a_flag
from pbexp.panel.screening import Sheet
from pbexp.panel.tolerances import TOLERATED
from pbexp.sales.calendar import Calendar, in_other_years

SURE = 3  # standard deviations, which chance passes in two years of three at one time of 90,000


def yearly_peaks(sheet: Sheet, periods: Calendar) -> Floats:
    """As period × item: the log height that two years or more, and most, had at that time of year. Otherwise 0."""
    past = sheet.sales.calendar
    surprises = median(np.where(under_a_flag(sheet.sales), np.nan, sheet.surprises.values), 1)  # a flag explains it
    nearest, known = in_other_years(past, periods)
    own = np.searchsorted(past.steps, periods.steps).clip(max=len(past) - 1)
    nearest, known = np.column_stack([nearest, own]), np.column_stack([known, past.steps[own] == periods.steps])

    def recurs(series: Floats) -> Bools:
        years = np.where(known[..., None], series[nearest], np.nan)  # period × year × column
        high = years > np.fmax(SURE * spread(series), TOLERATED.shortfall)
        return high.sum(axis=1) >= np.maximum(2, (~np.isnan(years)).sum(axis=1) // 2 + 1)

    # One item's troughs are mostly the dips after its promotions.
    of_the_range = median(surprises, 1)[:, None]
    found = recurs(surprises) | recurs(of_the_range) | recurs(-of_the_range)
    return np.nan_to_num(median(np.where(known[..., None], surprises[nearest], np.nan), 1)) * found
