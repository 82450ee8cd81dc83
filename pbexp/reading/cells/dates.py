"""Place a written date in time, given the order of its day, month and year."""

import re
from dataclasses import dataclass
from datetime import date
from typing import TypeAlias

from pbexp.reading.names import words

_MONTH_NAMES = (
    "january januar janvier enero gennaio januari janeiro",
    "february februar fevrier febrero febbraio februari fevereiro",
    "march marz mrz mars marzo maart mrt marco",
    "april avril abril aprile",
    "may mai mayo maggio mei maio",
    "june juni juin junio giugno junho",
    "july juli juillet julio luglio julho",
    "august aout agosto augustus",
    "september septembre septiembre settembre setembro",
    "october oktober octobre octubre ottobre outubro",
    "november novembre noviembre novembro",
    "december dezember decembre diciembre dicembre dezembro",
)
_MONTHS = {
    name[:length]: month
    for month, names in enumerate(_MONTH_NAMES, 1)
    for name in names.split()
    for length in range(3, len(name) + 1)
    if name[:length] != "jui"
}
_FILLER = re.compile(r"(mon|tue|wed|thu|fri|sat|sun)[a-z]*|st|nd|rd|th|of|de|at|t|[年月日]")
_WEEK_OF = re.compile(r"^(week (of|ending|commencing|starting|beginning)|w/[ce])\b\W*", re.IGNORECASE)
_CLOCK = re.compile(
    r"(\d{1,2}):(\d\d)(?::(\d\d(?:\.\d+)?))?\s*([ap]m)?\s*(?:z|utc|gmt)?(?:([+-])(\d\d):?(\d\d)?)?", re.IGNORECASE
)
# After a date: ISO's T, a spreadsheet's fraction of a day, a packed 061137, or a dotted 06.11.
_CLOCK_REMNANT = re.compile(r"((?<=\d)T|(?<=^\d{5})[.,]\d+|(?<=^\d{8})[T ]?(\d\d){2,3}Z?|(?<=\d) \d\d?(\.\d\d){1,2})$")
_MONTH_AND_NUMBER = re.compile(
    r"(?:(?P<before>[0-9]{1,2})\W*)?(?P<month>[^\W\d]+)(?(before)|\W*(?P<after>[0-9]{1,2}))\.?"
)
_SPREADSHEET_EPOCH = date(1899, 12, 30).toordinal()
NO_YEAR = 1600  # a leap year, which stands in where a date has none
_LEAP_YEAR = str(NO_YEAR)

_Parts: TypeAlias = tuple[tuple[str, str, str], str | None]  # three numbers, and their order if known


@dataclass(frozen=True)
class WrittenDate:
    """Three numbers as written, and the time of day. `order` is known where the spelling shows it."""

    numbers: tuple[str, str, str]
    seconds: float
    order: str | None

    def part(self, letter: str, order: str) -> str:
        """The day, month or year ('d', 'm', 'y'), if dates are written in this order."""
        return self.numbers[(self.order or order).index(letter)]

    def moment(self, order: str) -> float | None:
        """Seconds since the year 1, or None if the calendar has no such day."""
        year, month, day = (int(self.part(letter, order)) for letter in "ymd")
        if year < 100:
            year += 2000 if year < 69 else 1900
        try:
            return date(year, month, day).toordinal() * 86400 + self.seconds
        except ValueError:
            return None


def parse_dates(texts: list[str]) -> dict[str, WrittenDate]:
    """Those of a column's distinct texts that have the shape of a date, a month or a time of day."""
    short_years = _are_short_years(texts)
    return {text: written for text in texts if (written := _parse(text, short_years))}


def without_clock(text: str) -> str:
    """A date without its time of day, and '' for a time alone."""
    return _CLOCK_REMNANT.sub("", _CLOCK.sub("", text).strip(" ,"))


def clock_of(text: str) -> str | None:
    """The time of day in a text, as in '9:05', which may be a spreadsheet's fraction of a day."""
    if serial := re.fullmatch(r"[3-5]\d{4}[.,](\d+)", text):
        return "{}:{:02}".format(*divmod(int(float(f"0.{serial[1]}") * 1440 + 0.001), 60))
    return f"{int(found[1])}:{found[2]}" if (found := _CLOCK.search(text)) else None


def _are_short_years(texts: list[str]) -> bool:
    """Whether 'Jan 24' is a month or a day. A year recurs with many months, and there are few of them."""
    pairs = [found for text in texts if (found := _MONTH_AND_NUMBER.fullmatch(_WEEK_OF.sub("", text)))]
    months = {found["month"].casefold() for found in pairs}
    numbers = {int(found["before"] or found["after"]) for found in pairs}
    if any(not 1 <= number <= 31 for number in numbers):
        return True
    return len(months) > len(numbers) or 0 < len(numbers) <= min(len(pairs) / 3, 27)


def _parse(text: str, short_years: bool) -> WrittenDate | None:
    seconds = 0.0
    if clock := _CLOCK.search(text):
        seconds, text = _seconds(clock), text[: clock.start()] + text[clock.end() :]
    found = _calendar_parts(text, short_years) if text.strip() or not clock else ((_LEAP_YEAR, "1", "1"), "ymd")
    return WrittenDate(found[0], seconds, found[1]) if found else None


def _calendar_parts(text: str, short_years: bool) -> _Parts | None:
    plain = _WEEK_OF.sub("", text)
    tokens = re.findall(r"[0-9]+|[^\W\d_]+", plain if plain.isascii() else words(plain))
    numbers = [token for token in tokens if token.isascii() and token.isdigit()]
    names = [token.lower() for token in tokens if token not in numbers and not _FILLER.fullmatch(token.lower())]
    if not names and len(numbers) == 1:
        return _packed(numbers[0])
    if any(len(number) not in (1, 2, 4) for number in numbers):
        return None
    if len(names) == 1 and names[0] in _MONTHS:
        return _with_month_name(str(_MONTHS[names[0]]), numbers, short_years)
    if names or len(numbers) != 3 or len(numbers[1]) == 4:
        return None
    return (numbers[0], numbers[1], numbers[2]), "ymd" if len(numbers[0]) == 4 else None


def _packed(digits: str) -> _Parts | None:
    """20240131, 31012024, or a spreadsheet's count of days, 45322."""
    if len(digits) == 5 and "25000" < digits < "70000":
        day = date.fromordinal(_SPREADSHEET_EPOCH + int(digits))
        return (str(day.year), str(day.month), str(day.day)), "ymd"
    if re.fullmatch(r"(19|20)\d\d(0\d|1[0-2])\d\d", digits):
        return (digits[:4], digits[4:6], digits[6:]), "ymd"
    if re.fullmatch(r"\d{3,4}(19|20)\d\d", digits):
        return (digits[:-6], digits[-6:-4], digits[-4:]), None
    return None


def _with_month_name(month: str, numbers: list[str], short_years: bool) -> _Parts | None:
    if not numbers:
        return (_LEAP_YEAR, month, "1"), "ymd"
    if len(numbers) == 1:
        is_year = len(numbers[0]) == 4 or short_years
        return ((numbers[0], month, "1") if is_year else (_LEAP_YEAR, month, numbers[0])), "ymd"
    if len(numbers) == 2:
        return (numbers[0], month, numbers[1]), "ymd" if len(numbers[0]) == 4 else "dmy"
    return None


def _seconds(clock: re.Match[str]) -> float:
    hour, minute, second, half, sign, zone_hours, zone_minutes = clock.groups("")
    hours = int(hour) % 12 + 12 * (half.lower() == "pm") if half else int(hour)
    zone = int(f"{sign}1") * (60 * int(zone_hours or 0) + int(zone_minutes or 0))
    return (60 * hours + int(minute) - zone) * 60 + float(second or 0)
