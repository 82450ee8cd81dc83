"""Findings about a back-test."""

WARNINGS = {
    "date_not_judged": "{what} could not be fitted at {periods}, and is left out there. {reason}",
    "group_not_judged": "The group {group!r} is left out. {reason}",
    "order_taken_for_time": "The rows have no dates, so their order was taken for that of time. If it is not, the "
    "record means nothing. Name the dates with {--period}.",
}

NOTES: dict[str, str] = {}
