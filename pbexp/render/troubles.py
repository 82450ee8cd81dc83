"""The warnings and failures of many groups, each kind said once."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence

from pbexp.analysis.outcome import Analysis, Groups
from pbexp.common.errors import listing

_NAME = r"""(?<!\w)(?:'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*")"""
_NUMBER = r"[-+]?\d+(?:[-.,:]\d+)*"
_DETAILS = re.compile(rf"(?:{_NAME}|{_NUMBER})(?:, (?:{_NAME}|{_NUMBER}))*(?: and [\d,]+ more)?")
_PLURALS = re.compile(r"\b(?:is|are|was|were|has|have)\b|s\b")


def warnings_of(groups: Groups, by: str | None) -> list[str]:
    found = {name: each.answer.warnings for name, each in groups.items() if isinstance(each, Analysis)}
    return merged(found, by, len(groups))


def failures_of(groups: Groups, by: str | None) -> list[str]:
    return merged({name: [each] for name, each in groups.items() if isinstance(each, str)}, by, len(groups))


def merged(messages: Mapping[str, Sequence[str]], by: str | None, total: int) -> list[str]:
    """Messages of different groups are of one kind if they differ only in names and numbers."""
    if not by:
        return [message for own in messages.values() for message in own]
    kinds: dict[tuple[str, int], dict[str, str]] = {}
    for group, own in messages.items():
        repeats: Counter[str] = Counter()
        for message in own:
            kind = _PLURALS.sub("", _DETAILS.sub("#", message))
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
