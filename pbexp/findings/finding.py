"""A warning, a note or a reason against support, as a record that a program can act on."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

from pbexp.findings.template import filled
from pbexp.findings.wording import NOTES, WARNINGS
from pbexp.findings.wording.catalogue import AMONG


@dataclass(frozen=True)
class Finding:
    """`code` says what was found, about these `items` and `periods`. The `remedy` maps options to values to try.

    In a catalogue, one finding stands for all of its kind. Those concern the items that it is `among`.
    """

    code: str
    items: tuple[str, ...] = ()
    periods: tuple[str, ...] = ()
    figures: Mapping[str, Any] = field(default_factory=dict, hash=False)
    remedy: Mapping[str, Any] = field(default_factory=dict, hash=False)
    among: tuple[str, ...] = ()

    @property
    def is_warning(self) -> bool:
        """Any other is a note: it says what was done, and asks for nothing."""
        return self.code in WARNINGS

    @property
    def message(self) -> str:
        """In words, with options spelled for a shell on the command line, and otherwise for Python."""
        template = WARNINGS[self.code] if self.is_warning else NOTES[self.code]
        text = filled(template, {**self.figures, "items": self.items, "periods": self.periods, "remedy": self.remedy})
        if not self.among:
            return text
        return f"{text} {filled(AMONG[bool(self.items)], {'count': len(self.among), 'names': self.among})}"

    def __str__(self) -> str:
        return self.message


def warnings_in(findings: Iterable[Finding]) -> tuple[str, ...]:
    return tuple(dict.fromkeys(finding.message for finding in findings if finding.is_warning))
