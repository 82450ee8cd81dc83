"""Public holidays, and the days before them."""

from functools import cache

import numpy as np

from pbexp.common.arrays import Floats
from pbexp.common.dialect import option
from pbexp.common.errors import InputError
from pbexp.sales.calendar import Calendar

# The days from a period's date within which a holiday counts, for each of its columns. A day may be the holiday, its
# eve, in the days before that, or the day after. A week may hold it or come before it, or be dated by its end.
WINDOWS = {"day": ((0, 0), (1, 1), (2, 4), (-1, -1)), "week": ((0, 6), (7, 13), (-7, -1))}


def require_holidays(place: str, calendar: Calendar) -> None:
    if calendar.dates is None or calendar.unit not in WINDOWS:
        raise InputError(
            f"{option('holidays')} needs daily or weekly sales with dates. Leave it out, "
            f"or mark the holidays in a column and name that with {option('control')}."
        )
    if not _holidays(place, *_years(calendar)):
        raise InputError(
            f"No holidays of {place!r} are known for the years of the sales. Leave out {option('holidays')}."
        )


def holiday_columns(place: str, past: Calendar, periods: Calendar) -> Floats:
    """Period × window × holiday, for the holidays of the past's years. Each averages zero over the past."""
    names = sorted({name for _, name in _holidays(place, *_years(past))})

    def marks(calendar: Calendar) -> Floats:
        assert calendar.days is not None
        found = np.zeros((len(calendar), len(WINDOWS[past.unit]), len(names)))
        first, last = np.array(WINDOWS[past.unit]).T
        for day, name in _holidays(place, *_years(calendar)):
            if name in names:
                ahead = day - np.floor(calendar.days)[:, None]
                found[..., names.index(name)] += (first <= ahead) & (ahead <= last)
        return found.clip(max=1)

    return marks(periods) - marks(past).mean(axis=0)


def _years(calendar: Calendar) -> tuple[int, int]:
    """With one to spare at each end, for the days around a new year."""
    assert calendar.dates is not None
    first, last = calendar.dates[[0, -1]].astype("datetime64[Y]").astype(int) + 1970
    return int(first) - 1, int(last) + 1


@cache
def _holidays(place: str, first_year: int, last_year: int) -> tuple[tuple[int, str], ...]:
    """Each one's day since 1970, and its name."""
    import holidays

    country, _, region = str(place).strip().upper().partition("-")
    known = holidays.list_supported_countries()
    if country not in known:
        raise InputError(
            f"{option('holidays', place)} is no country's code. Write one such as GB, US or DE, or a region as GB-SCT."
        )
    regions = {name.upper(): name for name in known[country]}
    if region and region not in regions:
        choices = ", ".join([country, *(f"{country}-{name}" for name in regions)])
        raise InputError(f"{option('holidays', place)} names no region of {country}. Choose from {choices}.")
    found = holidays.country_holidays(country, regions.get(region), range(first_year, last_year + 1))
    return tuple((int(np.datetime64(day, "D").astype(int)), name) for day in found for name in found.get_list(day))
