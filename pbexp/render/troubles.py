"""The warnings and failures of many groups, each kind said once."""

from collections import Counter
from collections.abc import Hashable, Mapping

from pbexp.analysis.outcome import Analysis, Groups
from pbexp.common.errors import listing

OPENING = 3  # words, by which two errors are known to be of one kind


def warnings_of(groups: Groups, by: str | None) -> list[str]:
    """Warnings are of one kind if they have one code."""
    found = {
        name: {finding.message: finding.code for finding in each.answer.findings if finding.is_warning}
        for name, each in groups.items()
        if isinstance(each, Analysis)
    }
    return _merged(found, by, len(groups))


def failures_of(groups: Groups, by: str | None) -> list[str]:
    found = {name: {why: _opening(why)} for name, why in groups.items() if isinstance(why, str)}
    return _merged(found, by, len(groups))


def _opening(message: str) -> tuple[str, ...]:
    """Its first plain words, since names and numbers differ from group to group."""
    return tuple(word for word in message.split() if word.rstrip(".,:").isalpha())[:OPENING]


def _merged(messages: Mapping[str, Mapping[str, Hashable]], by: str | None, total: int) -> list[str]:
    """`messages` has each group's own, with their kinds."""
    if not by:
        return [message for own in messages.values() for message in own]
    kinds: dict[tuple[Hashable, int], dict[str, str]] = {}
    for group, own in messages.items():
        repeats: Counter[Hashable] = Counter()
        for message, kind in own.items():
            repeats[kind] += 1
            kinds.setdefault((kind, repeats[kind]), {})[group] = message
    return [_once(alike, by, total) for alike in kinds.values()]


def _once(alike: Mapping[str, str], by: str, total: int) -> str:
    first, message = next(iter(alike.items()))
    if len(alike) == 1:
        return f"{by} {first}: {message}"
    where = f"all {total:,} groups" if len(alike) == total else f"{len(alike):,} of {total:,} groups ({listing(alike)})"
    example = f", for example {by} {first}" if len(set(alike.values())) > 1 else ""
    return f"In {where}{example}: {message}"
