"""Findings about a back-test."""

WARNINGS = {
    "date_not_judged": "{what} could not be fitted at {periods}, and is left out there. {reason}",
    "group_not_judged": "The group {group!r} is left out. {reason}",
}

NOTES: dict[str, str] = {}
