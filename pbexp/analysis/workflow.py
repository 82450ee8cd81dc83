"""From a sales file to an analysis of each of its groups."""

from collections.abc import Mapping
from contextlib import closing
from dataclasses import dataclass, field
from functools import partial
from typing import Any

from pbexp.advice.answer import estimate_bounds
from pbexp.advice.recommendation import recommend
from pbexp.analysis.feasible import Feasibility
from pbexp.analysis.outcome import Analysis, Groups, rival_answers
from pbexp.common.errors import InputError
from pbexp.common.progress import Progress
from pbexp.demand.history import History
from pbexp.demand.sales import Sales
from pbexp.reading import ReadOptions, Source, read_groups


@dataclass(frozen=True)
class Job:
    """What to do with each history. `rivals` asks for the paper's methods beside the answer."""

    method: str
    level: float | None
    seed: int
    tuning: Mapping[str, Any] = field(default_factory=dict)
    recommend: bool = False
    rivals: bool = False


def analyse(source: Source, options: ReadOptions, feasibility: Feasibility, job: Job, jobs: int | None) -> Groups:
    """Each group's analysis, or why it has none. Raises if none has one."""
    histories = {name: _history(sales) for name, sales in read_groups(source, options, feasibility.limits).items()}
    if isinstance(whole := histories.get(""), InputError):
        raise whole
    items = {name: history.items if isinstance(history, History) else None for name, history in histories.items()}
    feasibility.check_names(items, picked=bool(options.items))
    if not options.by:
        return {"": _analyse(("", histories[""]), feasibility, job)}
    groups = _analyse_groups(histories, feasibility, job, jobs)
    if all(isinstance(outcome, str) for outcome in groups.values()):
        name, reason = next(iter(groups.items()))
        raise InputError(f"No group has an answer. For {options.by} {name!r}: {reason}")
    return groups


def _history(sales: Sales | InputError) -> History | InputError:
    try:
        return sales if isinstance(sales, InputError) else sales.history()
    except InputError as error:
        return InputError(str(error))


def _analyse(group: tuple[str, History | InputError], feasibility: Feasibility, job: Job) -> Analysis:
    name, history = group
    if isinstance(history, InputError):
        raise history
    history, low, high = feasibility.apply(history, name)
    common: dict[str, Any] = {"p_min": low, "p_max": high, "seed": job.seed}
    advice = recommend(history, job.level, **common) if job.recommend else None
    answer = advice.answer if advice else estimate_bounds(history, job.method, job.level, **common, **job.tuning)
    rivals = rival_answers(history, **common) if job.rivals else {}
    truth = feasibility.truth
    score = truth.for_items(history.items).relative_revenue(answer.prices, low, high) if truth else None
    return Analysis(history, answer, advice, rivals, score)


def _analyse_groups(
    histories: Mapping[str, History | InputError], feasibility: Feasibility, job: Job, jobs: int | None
) -> Groups:
    from pbexp.common.fanout import Failure, fan_out

    work, tasks = partial(_analyse, feasibility=feasibility, job=job), list(histories.items())
    finished: dict[str, Analysis | str] = {}
    with Progress("Groups", len(tasks), "group") as bar:
        # The first group runs here, so that workers find whatever it compiles in the cache.
        for batch, workers in ((tasks[:1], 1), (tasks[1:], jobs)):
            with closing(fan_out(work, batch, max(len(batch), 1), workers)) as outcomes:
                for (name, _), outcome in outcomes:
                    finished[name] = outcome.message if isinstance(outcome, Failure) else outcome
                    bar.update()
    return {name: finished[name] for name in histories}
