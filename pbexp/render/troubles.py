"""Warnings and failures, each kind said once for all items and groups, and the most money at stake first."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from pbexp.analysis.outcome import Analysis, Groups
from pbexp.common.errors import listing
from pbexp.findings import Finding
from pbexp.findings.stakes import Stakes

FOREMOST = 3  # warnings that are shown unasked
OPENING = 3  # words, by which two errors are known to be of one kind


@dataclass(frozen=True)
class Trouble:
    """One kind of warning, in `brief` and as its `cases`, which differ in their figures. It concerns these `items`."""

    code: str
    brief: str
    cases: tuple[str, ...]
    items: tuple[str, ...]
    at_stake: float


@dataclass
class _Case:
    """Findings that read alike but for their items, and the items that each group has them for."""

    finding: Finding
    groups: dict[str, set[str]] = field(default_factory=dict)
    items: dict[str, None] = field(default_factory=dict)
    at_stake: float = 0.0

    def add(self, finding: Finding, group: str, at_stake: float) -> None:
        self.groups.setdefault(group, set()).update(finding.items)
        self.items |= dict.fromkeys(finding.items)
        self.finding = replace(
            self.finding, items=tuple(self.items), among=tuple(dict.fromkeys(self.finding.among + finding.among))
        )
        self.at_stake += at_stake


def troubles_of(groups: Groups, by: str | None) -> list[Trouble]:
    found = {name: (each.answer.findings, _stakes(each)) for name, each in groups.items() if isinstance(each, Analysis)}
    return _ranked(found, by, len(groups))


def troubles_in(findings: Iterable[Finding], stakes: Stakes) -> list[Trouble]:
    return _ranked({"": (findings, stakes)}, None, 1)


def _stakes(analysis: Analysis) -> Stakes:
    answer, advice = analysis.answer, analysis.recommendation
    old, new = answer.usual_prices, answer.prices
    if advice and advice.current_prices is not None:
        old, new = advice.current_prices, advice.shown_prices
    revenues, changes = (np.nan_to_num(each).tolist() for each in (np.abs(answer.units) * answer.prices, new / old - 1))
    return Stakes(answer.periods, *(dict(zip(answer.items, each, strict=True)) for each in (revenues, changes)))


def _ranked(found: Mapping[str, tuple[Iterable[Finding], Stakes]], by: str | None, total: int) -> list[Trouble]:
    kinds: dict[str, dict[str, _Case]] = {}
    for group, (findings, stakes) in found.items():
        for finding in dict.fromkeys(each for each in findings if each.is_warning):
            reading = replace(finding, items=(), among=()).message
            kind = reading if finding.code == "given" else finding.code  # what programs give has no code of its own
            case = kinds.setdefault(kind, {}).setdefault(reading, _Case(finding))
            case.add(finding, group, stakes.of(finding))
    troubles = [_trouble(list(cases.values()), by, total) for cases in kinds.values()]
    return sorted(troubles, key=lambda trouble: -trouble.at_stake)


def _trouble(cases: list[_Case], by: str | None, total: int) -> Trouble:
    """In brief, the case with the most at stake stands for all."""
    cases = sorted(cases, key=lambda case: -case.at_stake)
    texts = [_where(case.groups, by, total, _is_even(case)) + case.finding.message for case in cases]
    first = cases[0].finding
    items = tuple(dict.fromkeys(item for case in cases for item in (*case.finding.items, *case.finding.among)))
    brief = texts[0]
    if len(cases) > 1:
        groups = dict.fromkeys(group for case in cases for group in case.groups)
        wider = replace(first, among=items) if len(items) > len(first.items) else first
        example = "" if len(cases[0].groups) == len(groups) else f"{by} {next(iter(cases[0].groups))}"
        brief = _where(groups, by, total, example=example) + wider.message
    return Trouble(first.code, brief, tuple(texts), items, sum(case.at_stake for case in cases))


def _is_even(case: _Case) -> bool:
    """Whether it is about the same items in each of its groups."""
    return all(len(items) == len(case.items) for items in case.groups.values())


def _where(groups: Collection[str], by: str | None, total: int, is_even: bool = True, example: str = "") -> str:
    """What goes before a message. One that holds for all groups alike needs nothing."""
    if not by or (len(groups) == total and is_even and not example):
        return ""
    if len(groups) == 1:
        return f"{by} {next(iter(groups))}: "
    which = f"all {total:,} groups" if len(groups) == total else f"{len(groups):,} of {total:,} groups"
    which += "" if len(groups) == total else f" ({listing(groups)})"
    return f"{'In' if is_even else 'Among'} {which}{example and f', for example {example}'}: "


def failures_of(groups: Groups, by: str | None) -> list[str]:
    kinds: dict[tuple[str, ...], dict[str, str]] = {}
    for name, why in groups.items():
        if isinstance(why, str):
            kinds.setdefault(_opening(why), {})[name] = why
    messages = []
    for alike in kinds.values():
        first, why = next(iter(alike.items()))
        example = f"{by} {first}" if len(set(alike.values())) > 1 else ""
        messages.append(_where(alike, by, len(groups), example=example) + why)
    return messages


def _opening(message: str) -> tuple[str, ...]:
    """Its first plain words, since names and numbers differ from group to group."""
    return tuple(word for word in message.split() if word.rstrip(".,:").isalpha())[:OPENING]
