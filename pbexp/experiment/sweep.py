"""A whole sweep, which continues from wherever an earlier attempt stopped."""

from collections.abc import Iterator
from contextlib import closing, contextmanager
from functools import partial
from pathlib import Path

from pbexp.bounds.table import METHODS
from pbexp.common.errors import PbexpError, counted
from pbexp.common.fanout import Failure, fan_out
from pbexp.common.files import write_lines
from pbexp.common.plugins import is_plugin, label_of
from pbexp.common.progress import Progress, log
from pbexp.common.threads import one_thread
from pbexp.experiment.config import SweepPlan
from pbexp.experiment.folder import claim
from pbexp.experiment.journal import Journal, open_journal
from pbexp.experiment.manifest import Manifest, current_versions
from pbexp.experiment.run import compute_run, warm_up
from pbexp.experiment.tables import holds_runs, read_runs, write_tables
from pbexp.experiment.timing import TIMED_METHODS, timing_lines


@contextmanager
def finished_sweep(plan: SweepPlan) -> Iterator[None]:
    """Compute what the folder lacks, and keep it locked while the caller reads it."""
    folder, settings = plan.folder, plan.settings
    with claim(folder, settings) as found:
        reusable = holds_runs(folder, found)
        with open_journal(folder, settings.runs) as journal:
            if reusable and found.settings.runs == settings.runs:
                log.info("All runs are already in %s.", folder)
            else:
                for key, rows in read_runs(folder, settings) if reusable else ():
                    journal.add(key, rows)
                if journal.count() and found.versions != current_versions(settings):
                    log.warning("Earlier runs were made with other versions, so a fresh sweep may differ slightly.")
                _compute_missing(plan, journal)
                journal.save()
                if plan.timing:
                    (folder / "timing.csv").unlink(missing_ok=True)  # it may rest on fewer runs
                Manifest(settings).write(folder)  # incomplete, while the files disagree with each other
                found.after(settings, write_tables(folder, journal, settings)).write(folder)
        if plan.timing:
            _time_methods(folder / "timing.csv", plan)
        yield


def _compute_missing(plan: SweepPlan, journal: Journal) -> None:
    settings = plan.settings
    total, done = len(settings.grid()) * settings.runs, journal.count(settings.runs)
    log.info(
        "Sweeping %s, %s each, into %s",
        counted(len(settings.grid()), "setting"),
        counted(settings.runs, "run"),
        plan.folder,
    )
    if settings.model != "linear" and (deaf := [name for name in settings.method if not _reads_the_model(name)]):
        log.info("These do not use the model %s: %s.", label_of(settings.model), ", ".join(deaf))
    if done:
        log.info("Continuing: %s of %s are already computed.", f"{done:,}", counted(total, "run"))
    if done == total:
        return
    stored = {setting: journal.stored_runs(setting, settings.runs) for setting in settings.grid()}
    # Run by run across the settings, so that the time left is not misjudged from the cheap ones.
    missing = (
        settings.scenario(*setting, run)
        for run in range(settings.runs)
        for setting in stored
        if not stored[setting][run]
    )
    if not plan.scheduler:
        warm_up(settings.method)

    failures, first_failure = 0, ""
    outcomes = fan_out(partial(compute_run, settings=settings), missing, total - done, plan.jobs, plan.scheduler)
    with closing(outcomes), Progress("Runs", total, "run", delay=0, done=done) as bar:
        for scenario, outcome in outcomes:
            if isinstance(outcome, Failure):
                failures, first_failure = failures + 1, first_failure or f"{scenario}: {outcome.message}"
            else:
                journal.add((scenario.m, scenario.n, scenario.delta, scenario.run), outcome)
            bar.update()
    if failures:
        raise PbexpError(f"{counted(failures, 'run')} failed, first {first_failure}")


def _reads_the_model(method: str) -> bool:
    return is_plugin(method) or (method in METHODS and METHODS[method].any_model)


def _time_methods(path: Path, plan: SweepPlan) -> None:
    methods = [name for name in plan.settings.method if name in TIMED_METHODS]
    if methods and plan.settings.fits_as_the_paper and not plan.settings.of_shops and not path.exists():
        log.info("Timing the methods for Figure 4.")
        with one_thread():
            write_lines(path, timing_lines(methods, plan.settings.runs))
