"""The one place where a command's options become a request."""

from typing import TYPE_CHECKING, Any

from pbexp.cli.options import ChangeOptions, FileOptions, ModelOptions
from pbexp.cli.rules import RuleOptions

if TYPE_CHECKING:
    from pbexp.advice.request import Request

ABOUT_FILES = ("current", "arm")  # these options say what to read, and reach the advice with the sales


def request_of(shared: FileOptions, *groups: RuleOptions | ModelOptions | ChangeOptions, **options: Any) -> "Request":
    """From a command's groups of options, and any `options` of its own."""
    from pbexp.advice.request import Request
    from pbexp.advice.rules.relation import read_rules

    for group in groups:
        options |= {name: value for name, value in vars(group).items() if name not in ABOUT_FILES}
    typed, file = options.pop("rule", None) or [], options.pop("rules", None)
    return Request.of(
        p_min=shared.p_min,
        p_max=shared.p_max,
        no_controls=shared.no_controls,
        seed=shared.seed,
        rules=[*typed, *(read_rules(file) if file else ())],
        **options,
    )
