"""What the reader finds about a whole file: said at once, since a refusal may follow, and kept for its sales."""

import logging
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from typing import Any

from pbexp.common.progress import log
from pbexp.findings import Finding


@dataclass
class _Notebook:
    aloud: bool
    findings: list[Finding] = field(default_factory=list)


_open: ContextVar[_Notebook | None] = ContextVar("notebook", default=None)


@contextmanager
def taking_notes(aloud: bool = True) -> Iterator[list[Finding]]:
    """Gather all that is noted meanwhile, each once. Warnings are then left for the answer to tell."""
    notebook = _Notebook(aloud)
    token = _open.set(notebook)
    try:
        yield notebook.findings
    finally:
        _open.reset(token)


def note(code: str, remedy: dict[str, Any] | None = None, items: Sequence[str] = (), **figures: Any) -> None:
    finding, notebook = Finding(code, tuple(items), figures=figures, remedy=remedy or {}), _open.get()
    if notebook is None:
        log.log(logging.WARNING if finding.is_warning else logging.INFO, finding.message)
    elif finding not in notebook.findings:
        notebook.findings.append(finding)
        if notebook.aloud and not finding.is_warning:
            log.info(finding.message)
