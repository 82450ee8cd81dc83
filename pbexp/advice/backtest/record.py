"""The judgements of all dates as one track record."""

from dataclasses import dataclass, fields
from typing import Any

from pbexp.advice.backtest.calibration import Calibration, calibration
from pbexp.advice.backtest.changes import LastingChange
from pbexp.advice.backtest.scores import ForecastScore, Tally
from pbexp.advice.backtest.verdict import Outcome, about_changes, about_forecasts, headline, outcome_of
from pbexp.findings import Finding, warnings_in


@dataclass(frozen=True, eq=False)
class JudgedDate:
    """The model that knew the sales before `period`, and its forecasts until the next date."""

    period: str
    tally: Tally


@dataclass(frozen=True, eq=False, repr=False)
class TrackRecord:
    """How the model would have done, had it been fitted at several past `dates`.

    `forecast` has the error of its forecasts beside that of a log-log regression, and the coverage of its intervals.
    `changes` are the lasting changes of price, each with the predicted and the realised change of its units, and
    `calibration` is the slope between them, or None if they are too few. `verdict` says it in words.
    """

    dates: tuple[JudgedDate, ...]
    changes: tuple[LastingChange, ...]
    findings: tuple[Finding, ...] = ()

    def __repr__(self) -> str:
        return f"<{type(self).__name__}: {self.verdict}>"

    @property
    def tally(self) -> Tally:
        return Tally.added([date.tally for date in self.dates])

    @property
    def forecast(self) -> ForecastScore:
        return self.tally.score

    @property
    def calibration(self) -> Calibration | None:
        return calibration(self.changes)

    @property
    def baseline_calibration(self) -> Calibration | None:
        return calibration(self.changes, "baseline")

    @property
    def forecast_calibration(self) -> Calibration | None:
        """That of the dated forecasts, which `predict` gives, where `calibration` is that of the advice."""
        return calibration(self.changes, "forecast")

    @property
    def outcome(self) -> Outcome:
        """The verdict for a program."""
        return outcome_of(self.calibration)

    @property
    def sentences(self) -> tuple[str, str, str]:
        """The verdict's headline, the figures behind it, and those of the forecasts."""
        found = self.calibration
        figures = about_changes(found, len(self.changes))
        return headline(found), figures, about_forecasts(self.forecast)

    @property
    def verdict(self) -> str:
        return " ".join(self.sentences)

    @property
    def warnings(self) -> tuple[str, ...]:
        return warnings_in(self.findings)

    def table(self) -> dict[str, list[Any]]:
        """The changes by column. The group comes first, where there are groups."""
        names = [field.name for field in fields(LastingChange) if field.name != "group"]
        names = ["group", *names] if any(change.group for change in self.changes) else names
        return {name: [getattr(change, name) for change in self.changes] for name in names}
