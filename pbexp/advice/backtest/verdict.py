"""What a track record comes to, in plain words."""

from typing import Literal, TypeAlias

from pbexp.advice.backtest.calibration import Calibration
from pbexp.advice.backtest.scores import ForecastScore
from pbexp.common.errors import counted

Outcome: TypeAlias = Literal["too_few", "unclear", "as_predicted", "less", "more"]

NEAR = (0.8, 1.25)  # a slope that is surely within these is as predicted, for a pricing decision
TELLING = (0.5, 2.0)  # an interval that holds 1 and reaches beyond these cannot tell the model from a poor one
ALIKE = 0.01  # forecast errors that differ by less


def outcome_of(calibration: Calibration | None) -> Outcome:
    if calibration is None:
        return "too_few"
    if calibration.upper < 1 and calibration.lower < NEAR[0]:
        return "less"
    if calibration.lower > 1 and calibration.upper > NEAR[1]:
        return "more"
    return "as_predicted" if TELLING[0] <= calibration.lower and calibration.upper <= TELLING[1] else "unclear"


def headline(calibration: Calibration | None) -> str:
    return {
        "too_few": "There are too few lasting changes of price to tell whether the model foresees their effect.",
        "unclear": "The lasting changes of price are too few or too noisy to tell if the model foresees their effect.",
        "as_predicted": "Lasting changes of price did about what the model predicted.",
        "less": "Lasting changes of price did less to sales than the model predicted.",
        "more": "Lasting changes of price did more to sales than the model predicted.",
    }[outcome_of(calibration)]


def about_changes(calibration: Calibration | None, count: int) -> str:
    if calibration is None:
        return (
            f"{counted(count, 'change') if count else 'None'} could be judged. A shop's own changes are not "
            "randomised in any case; a trial would show what prices do."
        )
    consequence = {
        "less": " So expect a cut to bring fewer units than the advice says, and a rise to lose fewer.",
        "more": " So expect a rise to lose more units than the advice says, and a cut to bring more.",
    }.get(outcome_of(calibration), "")
    return (
        f"Over {counted(count, 'change')}, sales moved {calibration.slope:z.2f} times as far as predicted "
        f"(90% interval {calibration.lower:z.2f} to {calibration.upper:z.2f}).{consequence} The changes were not "
        "randomised, so whatever prompted them may have moved sales too."
    )


def about_forecasts(score: ForecastScore) -> str:
    lead = score.baseline_error - score.error
    comparison = "about as much as" if abs(lead) < ALIKE else "less than" if lead > 0 else "more than"
    return (
        f"Forecasts were off by {score.error:.1%} of the units sold, which is {comparison} a plain log-log "
        f"regression's {score.baseline_error:.1%}. Their 90% intervals held {score.coverage:.0%} of the sales figures."
    )
