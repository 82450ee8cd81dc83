"""Findings about a file as it is read."""

WARNINGS = {"given": "{text}"}  # a warning that a program put into its own History or Sales

NOTES: dict[str, str] = {}
