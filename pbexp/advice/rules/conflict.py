"""Find a smallest set of rules that cannot all hold."""

from collections import deque
from collections.abc import Callable, Sequence
from functools import cache

from pbexp.advice.rules.clauses import Clause
from pbexp.common.errors import InputError

Some = tuple[int, ...]


def refusal(clauses: Sequence[Clause], can_hold: Callable[[list[Clause]], bool], tries: int = 300) -> InputError:
    """Name a set in which every clause is needed for the conflict: the smallest, unless `tries` run out first.

    Any other such set lacks a clause of the one found, so the search goes on without each of them in turn.
    """

    @cache
    def conflicts(some: Some) -> bool:
        return not can_hold([clauses[index] for index in some])

    smallest = everything = tuple(range(len(clauses)))
    pools, seen = deque([everything]), set()
    while pools and conflicts.cache_info().misses < tries:
        if (pool := pools.popleft()) not in seen and conflicts(pool):
            seen.add(pool)
            smallest = min(smallest, found := _needed(pool, conflicts), key=len)
            pools.extend(tuple(index for index in pool if index != dropped) for dropped in found)
    texts = [clauses[index].text for index in smallest]
    if len(texts) == 1:
        return InputError(f"No prices obey {texts[0]}. Loosen it or leave it out.")
    return InputError(f"These rules cannot all hold: {'; '.join(texts)}. Loosen one of them or leave it out.")


def _needed(pool: Some, conflicts: Callable[[Some], bool]) -> Some:
    """Drop ever smaller runs of clauses while the conflict remains."""
    size = len(pool)
    while size > 1:
        size, start = (size + 1) // 2, 0
        while start < len(pool):
            if conflicts(rest := pool[:start] + pool[start + size :]):
                pool = rest
            else:
                start += size
    return pool
