import numpy as np
import pytest

from pbexp.sales.calendar import Calendar


@pytest.mark.parametrize(
    ("dates", "unit", "steps", "following"),
    [
        (["2024-01-05", "2024-01-08", "2024-01-09", "2024-01-10"], "day", [1, 4, 5, 6], ["2024-01-11", "2024-01-12"]),
        (["2024-01-01", "2024-01-15", "2024-01-29"], "week", [1, 3, 5], ["2024-02-12", "2024-02-26"]),
        (["2023-10-01", "2023-11-01", "2023-12-01"], "month", [1, 2, 3], ["2024-01-01", "2024-02-01"]),
        (["2023-12-31", "2024-01-31", "2024-02-29"], "month", [1, 2, 3], ["2024-03-31", "2024-04-30"]),
    ],
)
def test_dates_give_their_spacing_and_what_follows(dates, unit, steps, following):
    calendar = Calendar.of_dates(np.array(dates, dtype="datetime64[D]"))
    assert (calendar.unit, calendar.steps.tolist(), calendar.labels) == (unit, steps, dates)
    assert calendar.following(2).labels == following


def test_numbered_weeks_keep_their_numbers():
    calendar = Calendar(np.array([40, 46, 47, 48]), "week")
    assert (calendar.following(2).labels, calendar.days[0]) == (["49", "50"], 280)
