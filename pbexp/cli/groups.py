"""Options that several commands share. Each is declared once, as a field of a dataclass."""

import inspect
from collections.abc import Callable
from copy import copy
from dataclasses import is_dataclass
from functools import cache, wraps
from typing import Annotated, Any, get_args

from pbexp.cli.help import SECTION_OF


def with_option_groups(command: Callable[..., None]) -> Callable[..., None]:
    """Show Typer the fields of each dataclass among the command's arguments, and hand them over together."""
    arguments = inspect.signature(command).parameters
    groups: dict[str, Any] = {
        name: each.annotation for name, each in arguments.items() if is_dataclass(each.annotation)
    }
    fields = {name: _fields(group) for name, group in groups.items()}

    @wraps(command)
    def regrouped(**values: Any) -> None:
        for name, group in groups.items():
            values[name] = group(**{field.name: values.pop(field.name) for field in fields[name]})
        command(**values)

    flat = [each for name, each in arguments.items() if name not in groups]
    flat += [field for name in groups for field in fields[name]]
    signature = inspect.Signature([each.replace(kind=each.KEYWORD_ONLY) for each in flat])
    regrouped.__signature__ = signature  # type: ignore[attr-defined]
    regrouped.__annotations__ = {each.name: each.annotation for each in flat}
    return regrouped


@cache
def _fields(group: type) -> list[inspect.Parameter]:
    """As a function's arguments, each in its section of the help, or else in one named by the group's docstring."""
    fields = []
    for field in inspect.signature(group).parameters.values():
        kind, declared = get_args(field.annotation)
        declared = copy(declared)
        declared.rich_help_panel = SECTION_OF.get(field.name, str(group.__doc__).rstrip("."))
        fields.append(field.replace(annotation=Annotated[kind, declared]))
    return fields
