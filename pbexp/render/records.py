"""Findings and other values as JSON holds them."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from pbexp.findings import Finding


def finding_records(findings: Iterable[Finding]) -> list[dict[str, Any]]:
    """For JSON. Findings that read alike stand once."""
    return [
        {
            "code": finding.code,
            "kind": "warning" if finding.is_warning else "note",
            "items": list(finding.among or finding.items),
            "periods": list(finding.periods),
            "message": message,
            "figures": plain(finding.figures),
            "remedy": plain(finding.remedy),
        }
        for message, finding in {finding.message: finding for finding in findings}.items()
    ]


def plain(value: Any) -> Any:
    """In JSON's own types, with None for every number that is not finite."""
    if isinstance(value, Mapping):
        return {key: plain(each) for key, each in value.items()}
    if isinstance(value, np.ndarray | np.generic):
        return plain(value.tolist())
    if isinstance(value, list | tuple):
        return [plain(each) for each in value]
    if isinstance(value, float):
        return value if np.isfinite(value) else None
    return value if value is None or isinstance(value, str | int) else str(value)
