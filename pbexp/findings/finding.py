"""A warning, a note or a reason against support, as a record that a program can act on."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Self

from pbexp.findings.template import filled, offered, sentences
from pbexp.findings.wording import NOTES, WARNINGS
from pbexp.findings.wording.catalogue import AMONG

# Options that hold several things. Such a one may be in use, and still lack what a finding asks for.
COLLECTING = frozenset(
    {"control", "current", "exclude", "hold", "ignore", "instrument", "items", "join", "limits", "where"}
)


@dataclass(frozen=True)
class Finding:
    """`code` says what was found, about these `items` and `periods`. The `remedy` maps options to values to try.

    In a catalogue, one finding stands for all of its kind. Those concern the items that it is `among`.
    Sentences of its wording are left `unsaid` if their remedy is in use already.
    """

    code: str
    items: tuple[str, ...] = ()
    periods: tuple[str, ...] = ()
    figures: Mapping[str, Any] = field(default_factory=dict, hash=False)
    remedy: Mapping[str, Any] = field(default_factory=dict, hash=False)
    among: tuple[str, ...] = ()
    unsaid: tuple[str, ...] = field(default=(), repr=False)

    @property
    def is_warning(self) -> bool:
        """Any other is a note: it says what was done, and asks for nothing."""
        return self.code in WARNINGS

    @property
    def message(self) -> str:
        """In words, with options spelled for a shell on the command line, and otherwise for Python."""
        template = " ".join(sentence for sentence in self._sentences if sentence not in self.unsaid)
        text = filled(template, {**self.figures, "items": self.items, "periods": self.periods, "remedy": self.remedy})
        if not self.among:
            return text
        return f"{text} {filled(AMONG[bool(self.items)], {'count': len(self.among), 'names': self.among})}"

    def __str__(self) -> str:
        return self.message

    def minding(self, in_use: Mapping[str, Any]) -> Self:
        """Without the remedies that are among the options `in_use`. The first sentence always stays."""
        unsaid = tuple(each for each in self._sentences[1:] if _all_in_use(offered(each, self.remedy), in_use))
        is_spent = any("{remedy}" in sentence for sentence in unsaid)
        return replace(self, unsaid=unsaid, remedy={} if is_spent else self.remedy) if unsaid else self

    @property
    def _sentences(self) -> list[str]:
        return sentences(WARNINGS[self.code] if self.is_warning else NOTES[self.code])


def _all_in_use(remedies: Mapping[str, Any], in_use: Mapping[str, Any]) -> bool:
    def is_in_use(keyword: str, value: Any) -> bool:
        if (given := in_use.get(keyword)) is None or given is False:
            return False
        return keyword not in COLLECTING if value is None else _values(value) <= _values(given)

    return bool(remedies) and all(is_in_use(*remedy) for remedy in remedies.items())


def _values(option: Any) -> set[str]:
    return set(map(str, option)) if isinstance(option, list | tuple) else {str(option)}


def warnings_in(findings: Iterable[Finding]) -> tuple[str, ...]:
    return tuple(dict.fromkeys(finding.message for finding in findings if finding.is_warning))
