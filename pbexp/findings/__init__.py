"""What pbexp has to tell about a file or an answer, as records, and the one place that puts them into words."""

from pbexp.findings.finding import Finding, warnings_in

__all__ = ["Finding", "warnings_in"]
