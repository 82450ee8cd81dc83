"""Warnings on standard error: the few with the most money at stake and a count of the rest, or all."""

import logging
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager

from pbexp.cli.options import FileOptions
from pbexp.common.errors import counted
from pbexp.common.progress import log
from pbexp.findings import Finding
from pbexp.findings.stakes import Stakes
from pbexp.render.troubles import FOREMOST, Trouble, troubles_in

USUAL_PERIODS = 100  # for a command that does not say how many its sales have


def warn(findings: Iterable[Finding], shared: FileOptions, stakes: Stakes | None = None) -> None:
    in_use = vars(shared)
    tell(troubles_in((each.minding(in_use) for each in findings), stakes or Stakes(USUAL_PERIODS)), shared.verbose)


def tell(troubles: Sequence[Trouble], verbose: bool) -> None:
    if verbose:
        for first, *others in (trouble.cases for trouble in troubles):
            log.warning("%s", first)
            for case in others:
                log.info("  also: %s", case)
        return
    for trouble in troubles[:FOREMOST]:
        log.warning("%s", trouble.brief)
    if rest := troubles[FOREMOST:]:
        log.info("And %s with less at stake; --verbose shows all.", counted(len(rest), "more warning"))


@contextmanager
def heard() -> Iterator[set[str]]:
    """The messages that are logged meanwhile."""
    said: set[str] = set()

    def listen(record: logging.LogRecord) -> bool:
        said.add(record.getMessage())
        return True

    log.addFilter(listen)
    try:
        yield said
    finally:
        log.removeFilter(listen)
