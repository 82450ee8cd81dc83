"""Sales and histories hold their findings twice: as records, and as the worded list `warnings`."""

from collections.abc import Sequence

from pbexp.findings import Finding, warnings_in


class Worded(tuple[str, ...]):
    """Warnings that were worded from findings, as opposed to those that a program gives."""


UNTOLD = Worded()


def in_step(findings: Sequence[Finding], warnings: Sequence[str]) -> dict[str, object]:
    """Both fields, from whichever was given, to the class or to `dataclasses.replace`."""
    if not (findings and isinstance(warnings, Worded)):
        known = {finding.message: finding for finding in findings}
        given = [known.get(text) or Finding("given", figures={"text": text}) for text in warnings]
        findings = [*(finding for finding in findings if not finding.is_warning), *given]
    return {"findings": tuple(findings), "warnings": Worded(warnings_in(findings))}
