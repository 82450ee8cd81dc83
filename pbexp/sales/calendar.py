"""When each period was: its date or number, and the spacing between periods."""

from dataclasses import dataclass
from typing import Literal, Self, TypeAlias

import numpy as np
from numpy.typing import NDArray

from pbexp.common.arrays import Bools, Floats, Ints

Dates: TypeAlias = NDArray[np.datetime64]
Unit: TypeAlias = Literal["hour", "day", "week", "month", "quarter", "year", "period"]

DAYS_IN: dict[Unit, float] = {
    "hour": 1 / 24,
    "day": 1,
    "week": 7,
    "month": 365.25 / 12,
    "quarter": 365.25 / 4,
    "year": 365.25,
}
_MONTHS_IN: dict[Unit, int] = {"month": 1, "quarter": 3, "year": 12}


@dataclass(frozen=True, eq=False)
class Calendar:
    """The periods that a file has, in order of time.

    `steps` counts `unit`s, so that a period that the file skips leaves a jump. Without dates they are the file's own
    numbers, such as weeks 40 to 160. The unit is "period" where nothing says how long one is. `covered` is the
    share of each period that the file covers, where its dates show that some are only part of one. Rows that name no
    period are numbered as they come, and are not known to be `in_order` of time.
    """

    steps: Ints
    unit: Unit = "period"
    dates: Dates | None = None
    covered: Floats | None = None
    in_order: bool = True

    @classmethod
    def of_dates(cls, dates: Dates) -> Self:
        """From distinct dates in ascending order. The unit is the one nearest to their usual spacing."""
        dates = dates.astype("datetime64[s]")
        gaps = np.diff(dates) / np.timedelta64(1, "D")
        usual = float(np.quantile(gaps, 0.25)) if gaps.size else 1.0
        unit = next((unit for unit in reversed(DAYS_IN) if usual >= 0.8 * DAYS_IN[unit]), None)
        strides = np.rint(gaps / (DAYS_IN[unit] if unit else usual)).clip(1)
        return cls(np.concatenate([[1], 1 + strides.cumsum()]).astype(np.int64), unit or "period", dates)

    def __len__(self) -> int:
        return len(self.steps)

    @property
    def days(self) -> Floats | None:
        """Each period's time in days, from 1970 if it has a date. None where the unit is unknown."""
        if self.dates is not None:
            return self.dates.astype("datetime64[s]").astype(np.float64) / 86400
        return self.steps.astype(np.float64) * DAYS_IN[self.unit] if self.unit in DAYS_IN else None

    @property
    def labels(self) -> list[str]:
        """Each period as it would be written in a file."""
        if self.dates is None:
            return list(map(str, self.steps.tolist()))
        whole_days = (self.dates == self.dates.astype("datetime64[D]")).all()
        return [text.replace("T", " ") for text in np.datetime_as_string(self.dates, "D" if whole_days else "s")]

    def take(self, periods: Ints) -> Self:
        dates = None if self.dates is None else self.dates[periods]
        covered = None if self.covered is None else self.covered[periods]
        return type(self)(self.steps[periods], self.unit, dates, covered, self.in_order)

    def following(self, count: int) -> Self:
        """The next periods after the last, at the usual spacing."""
        stride = int(np.quantile(np.diff(self.steps), 0.25, method="lower")) if len(self) > 1 else 1
        ahead = stride * np.arange(1, count + 1)
        dates = None if self.dates is None else _later(self.dates, self.unit, ahead)
        return type(self)(self.steps[-1] + ahead, self.unit, dates)

    def filled(self) -> Self:
        """With the periods that it skips, except days of the week that it never has. Unchanged if it is irregular."""
        strides = np.diff(self.steps)
        if not strides.size or np.mean(strides == 1) < 0.25 or strides.mean() > 20 or self.unit == "hour":
            return self
        steps = np.arange(self.steps[0], self.steps[-1] + 1)
        if self.dates is None:
            return type(self)(steps, self.unit)
        if self.unit == "period":
            return self
        dates = _later(self.dates[:1], self.unit, steps - steps[0])
        dates[self.steps - steps[0]] = self.dates
        kept = np.isin(steps % 7, self.steps % 7) | (self.unit != "day")
        covered = np.ones(len(steps))
        covered[self.steps - steps[0]] = 1 if self.covered is None else self.covered
        return type(self)(steps[kept], self.unit, dates[kept], None if self.covered is None else covered[kept])


def _later(dates: Dates, unit: Unit, ahead: Ints) -> Dates:
    """The dates so many units after the last. Months keep their day, or their end."""
    last, day = dates[-1], np.timedelta64(1, "D")
    if unit not in _MONTHS_IN:
        length = np.timedelta64(round(DAYS_IN[unit] * 86400), "s") if unit in DAYS_IN else np.diff(dates).min()
        return last + ahead * length
    month = last.astype("datetime64[M]")
    months = month + ahead * np.timedelta64(_MONTHS_IN[unit], "M")
    ends = (months + np.timedelta64(1, "M")).astype("datetime64[s]") - day
    if (last + day).astype("datetime64[M]") != month:
        return ends
    return np.minimum(months.astype("datetime64[s]") + (last - month.astype("datetime64[s]")), ends)


def in_other_years(past: Calendar, periods: Calendar) -> tuple[Ints, Bools]:
    """As period × year: the past's period nearest to the same time of each other year, and whether it is near."""
    if past.days is None or periods.days is None or len(past) < 2:
        return np.zeros((len(periods), 0), dtype=np.int64), np.zeros((len(periods), 0), dtype=bool)
    most = int(np.ptp(np.concatenate([past.days, periods.days])) / DAYS_IN["year"]) + 1
    then = periods.days[:, None] + DAYS_IN["year"] * np.array([years for years in range(-most, most + 1) if years])
    nearest = np.rint(np.interp(then, past.days, np.arange(len(past)))).astype(int)
    return nearest, np.abs(past.days[nearest] - then) <= 0.75 * np.median(np.diff(past.days))
