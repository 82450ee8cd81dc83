"""Options that several commands share. Each is declared once, as a field of a dataclass."""

import inspect
from collections.abc import Callable
from copy import copy
from dataclasses import is_dataclass
from functools import wraps
from typing import Annotated, Any, get_args

from typer.core import TyperCommand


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


def _fields(group: type) -> list[inspect.Parameter]:
    """As a function's arguments, in the section of the help that the group's docstring names."""
    fields = []
    for field in inspect.signature(group).parameters.values():
        kind, declared = get_args(field.annotation)
        declared = copy(declared)
        declared.rich_help_panel = str(group.__doc__).rstrip(".")
        fields.append(field.replace(annotation=Annotated[kind, declared]))
    return fields


class Sectioned(TyperCommand):
    """Plain help in sections. Typer itself keeps sections only where it draws boxes around them."""

    def format_options(self, ctx: Any, formatter: Any) -> None:
        sections: dict[str, list[tuple[str, str]]] = {"Arguments": [], "Options": []}
        for each in self.get_params(ctx):
            if row := each.get_help_record(ctx):
                panel = getattr(each, "rich_help_panel", None) or "Options"
                sections.setdefault("Arguments" if each.param_type_name == "argument" else panel, []).append(row)
        for title, rows in sections.items():
            if rows:
                with formatter.section(title):
                    formatter.write_dl(rows)
