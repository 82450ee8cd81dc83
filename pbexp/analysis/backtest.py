"""From a sales file to its track record."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass, field, replace
from functools import lru_cache

from pbexp.advice.backtest.changes import LastingChange
from pbexp.advice.backtest.dates import Stretch, periods_before, periods_to_learn, stretches
from pbexp.advice.backtest.judge import Judgement, judge
from pbexp.advice.backtest.record import JudgedDate, TrackRecord
from pbexp.advice.backtest.scores import Tally, joined
from pbexp.advice.backtest.tasks import BacktestTask, cut_at, tasks_at
from pbexp.advice.request import Request
from pbexp.common.checks import require_whole
from pbexp.common.dialect import option
from pbexp.common.errors import InputError
from pbexp.common.fanout import Failure, fan_out
from pbexp.common.progress import Progress
from pbexp.common.threads import one_thread
from pbexp.findings import Finding
from pbexp.reading.read import GroupSales, Pasts
from pbexp.sales.calendar import Calendar
from pbexp.sales.excluded import excluded_periods
from pbexp.sales.sales import Sales

MOST_WAITING = 2_000_000  # rows of sales in the tasks that wait for a worker, beyond those of one date


@dataclass(frozen=True)
class _Part:
    """One group at one date."""

    date: int
    group: str


@dataclass
class _Results:
    judgements: dict[_Part, list[Judgement]] = field(default_factory=lambda: defaultdict(list))
    failures: dict[_Part, str] = field(default_factory=dict)


def backtest_sales(
    groups: GroupSales,
    pasts: Pasts | None,
    request: Request,
    dates: int | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
) -> TrackRecord:
    """One record for all groups. `pasts` reads them as they were before a step; without it, they are cut there."""
    if dates is not None:
        require_whole(option("dates"), dates, 1)
    read = dict(groups.items())
    wholes = {name: sales for name, sales in read.items() if isinstance(sales, Sales)}
    if not wholes:
        raise InputError(f"No group could be read. {next(iter(read.values()))}")
    for sales in wholes.values() if request.specification.exclude else ():
        excluded_periods(sales, request.specification.exclude)  # which refuses what names no period
    calendar = joined([sales.calendar for sales in wholes.values()])[0]
    planned = stretches(calendar, dates)
    read_before = lru_cache(maxsize=1)(pasts) if pasts else None  # the groups come date by date

    def tasks_of(part: _Part) -> list[BacktestTask]:
        whole, stretch = wholes[part.group], planned[part.date]
        _require_both_sides(whole.calendar, stretch)
        past = read_before(stretch.start)[part.group] if read_before else cut_at(whole, stretch.start)
        if isinstance(past, InputError):
            raise past
        return list(tasks_at(stretch, past, whole, request))

    parts = [_Part(date, group) for date in range(len(planned)) for group in wholes]
    with one_thread():
        results = _judged(parts, tasks_of, jobs, scheduler)
    labels = [calendar.labels[periods_before(calendar, stretch.start)] for stretch in planned]
    return _record(parts, results, labels, list(_about_reading(read)))


def _about_reading(groups: GroupSales) -> Iterator[Finding]:
    for name, sales in groups.items():
        if isinstance(sales, InputError):
            yield Finding("group_not_judged", figures={"group": name, "reason": str(sales)})
        else:
            yield from sales.findings
            yield from () if sales.calendar.in_order else [Finding("order_taken_for_time")]


def _require_both_sides(calendar: Calendar, stretch: Stretch) -> None:
    """A group may have begun later than the others, or ended earlier."""
    known = periods_before(calendar, stretch.start)
    if known < periods_to_learn(calendar) or known == periods_before(calendar, stretch.stop):
        raise InputError("There are too few periods before that date, or none after it.")


def _judged(
    parts: Sequence[_Part], tasks_of: Callable[[_Part], list[BacktestTask]], jobs: int | None, scheduler: str | None
) -> _Results:
    results = _Results()

    def batches() -> Iterator[dict[BacktestTask, _Part]]:
        """The sales of all dates are not held at once, if they are large."""
        batch: dict[BacktestTask, _Part] = {}
        for part in parts:
            try:
                tasks = tasks_of(part)
            except InputError as error:
                tasks, results.failures[part] = [], str(error)
            batch |= dict.fromkeys(tasks, part)
            bar.update(int(not tasks))
            if part == parts[-1] or sum(len(task.past) + len(task.longer) for task in batch) > MOST_WAITING:
                yield batch
                batch = {}

    with Progress("Dates", len(parts), "date", delay=0) as bar:
        for batch in filter(None, batches()):
            waiting, finished = Counter(batch.values()), {}
            with closing(fan_out(judge, batch, len(batch), jobs, scheduler)) as outcomes:
                for task, outcome in outcomes:
                    finished[task] = outcome
                    waiting[batch[task]] -= 1
                    bar.update(int(not waiting[batch[task]]))
            for task, part in batch.items():  # in a fixed order, whichever worker ended first
                if isinstance(outcome := finished[task], Failure):
                    results.failures[part] = outcome.message
                else:
                    results.judgements[part].append(outcome)
            batch.clear()
    return results


def _record(parts: Sequence[_Part], results: _Results, labels: Sequence[str], found: Sequence[Finding]) -> TrackRecord:
    tallies: dict[int, list[Tally]] = defaultdict(list)
    changes: list[LastingChange] = []
    for part in parts:
        for judgement in results.judgements[part]:
            tallies[part.date] += [judgement.tally] if judgement.tally.cells.any() else []
            changes += [replace(change, group=part.group) for change in judgement.changes]
    dates = tuple(JudgedDate(labels[date], Tally.added(own)) for date, own in tallies.items() if own)
    if not dates:
        reasons = [
            f"Before {labels[part.date]}: {results.failures[part]}" for part in parts if part in results.failures
        ]
        nothing = "Before each, every item sold too seldom, or at one price only, or it was no longer sold afterwards."
        raise InputError(f"No date could be judged. {reasons[-1] if reasons else nothing}")

    failed: dict[tuple[str, str], list[str]] = defaultdict(list)
    for part in (part for part in parts if part in results.failures):
        what = "A part of the catalogue" if results.judgements[part] else "The model"
        failed[f"{what} of {part.group!r}" if part.group else what, results.failures[part]].append(labels[part.date])
    notes = [
        Finding("date_not_judged", periods=tuple(periods), figures={"what": what, "reason": reason})
        for (what, reason), periods in failed.items()
    ]
    changes.sort(
        key=lambda change: (len(change.period), change.period, change.group, change.item)
    )  # week 99 before 100
    return TrackRecord(dates, tuple(changes), (*notes, *dict.fromkeys(found)))
