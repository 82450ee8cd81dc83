"""Make a click command of a function whose arguments are annotated with their help.

typer does the same, but it checks values with pydantic, and loading the two takes a sixth of a small `recommend`.
"""

import inspect
import re
from collections.abc import Callable
from dataclasses import is_dataclass
from functools import cache
from pathlib import Path
from types import UnionType
from typing import Any, Literal, NamedTuple, Union, get_args, get_origin

import click


class Option(NamedTuple):
    """The flag is the argument's name unless `flags` are given. `min` and `max` bound a whole number."""

    help: str
    metavar: str | None = None
    flags: str = ""
    min: int | None = None
    max: int | None = None


class Argument(NamedTuple):
    help: str
    metavar: str


class Command(click.Command):
    """An argument of the function that is a dataclass stands for its fields, and they are handed over together.

    Such a group has a section of the help, under the dataclass's docstring.
    """

    def __init__(self, function: Callable[..., None], name: str | None = None, summary: str | None = None) -> None:
        arguments = inspect.signature(function).parameters.values()
        self.function = function
        self.groups: dict[str, Any] = {
            each.name: each.annotation for each in arguments if is_dataclass(each.annotation)
        }
        own = [_parameter(each) for each in arguments if each.name not in self.groups]
        grouped = [each for group in self.groups.values() for each in _fields(group).values()]
        super().__init__(name or function.__name__, callback=self._call, params=own + grouped)
        self.help = summary or inspect.getdoc(function) or ""
        self.short_help = self.help.partition("\n")[0]

    def _call(self, **parsed: Any) -> None:
        values = {name: (list(value) or None) if isinstance(value, tuple) else value for name, value in parsed.items()}
        for name, group in self.groups.items():
            values[name] = group(**{field: values.pop(field) for field in _fields(group)})
        self.function(**values)

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        titles = {field: group.__doc__.rstrip(".") for group in self.groups.values() for field in _fields(group)}
        sections: dict[str, list[tuple[str, str]]] = {"Options": []}
        for each in self.get_params(ctx):
            if isinstance(each, click.Option) and (row := each.get_help_record(ctx)):
                sections.setdefault(titles.get(each.name, "Options"), []).append(row)
        for title, rows in sections.items():
            with formatter.section(title):
                formatter.write_dl(rows)


@cache
def _fields(group: type) -> dict[str, click.Parameter]:
    return {name: _parameter(field) for name, field in inspect.signature(group).parameters.items()}


def _parameter(argument: inspect.Parameter) -> click.Parameter:
    kind, about = get_args(argument.annotation)
    if isinstance(about, Argument):
        return click.Argument([argument.name], type=_type(kind), metavar=about.metavar, help=about.help)
    if get_origin(kind) in (Union, UnionType):  # with None
        kind = get_args(kind)[0]
    flag = "--" + argument.name.replace("_", "-")
    if kind is bool:
        flag = f"{flag}/--no-{flag[2:]}" if argument.default is None else flag
        return click.Option([argument.name, flag], is_flag=True, default=argument.default, help=about.help)
    if repeats := get_origin(kind) is list:
        (kind,) = get_args(kind)
    required = argument.default is argument.empty
    default: dict[str, Any] = {"required": True} if required else {"default": argument.default}
    return click.Option(
        [argument.name, *(about.flags or flag).split()],
        type=_type(kind, about.min, about.max),
        multiple=repeats,
        metavar=about.metavar or {int: "N", float: "NUMBER"}.get(kind),
        help=about.help,
        show_default=True,
        **default,
    )


def _type(kind: Any, least: int | None = None, most: int | None = None) -> Any:
    if get_origin(kind) is Literal:
        return click.Choice(get_args(kind))
    if kind is Path:
        return click.Path(path_type=Path, readable=False)  # whoever opens it says what is wrong
    return _Whole(least, most) if kind is int else kind


class _Whole(click.ParamType[int]):
    """A whole number. A program may have written it as 5.0."""

    name = "whole number"

    def __init__(self, least: int | None, most: int | None) -> None:
        self.range = click.IntRange(least, most)

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> int:
        try:
            number = int(re.sub(r"\.0*$", "", str(value).strip()))
        except ValueError:
            self.fail(f"{value!r} is not a whole number.", param, ctx)
        return self.range.convert(number, param, ctx)
