"""How `--help` is laid out: the commands in groups, and each command's options in sections."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from typer.core import TyperCommand, TyperGroup

from pbexp.bounds.table import METHODS, PAPER_METHODS
from pbexp.common.dialect import option
from pbexp.common.errors import InputError

Row = tuple[str, str]  # what to type, and what it does

COMMANDS = {
    "The paper's experiment": ["generate", "bootstrap", "cv", "quantile", "sweep", "plot"],
    "Your own study": ["compare", "verify"],
    "Your own sales": ["recommend", "predict", "review", "trial", "backtest", "example"],
    "More methods for bounds": [name for name in METHODS if name not in PAPER_METHODS],
}
OWN = "Options"  # a command's own, which come first
# Of the options that commands share. A command may declare another section for an option of its own.
SECTIONS = {
    "The simulated data": "m n delta market noise run runs",
    "The columns": "price units count revenue cost discount item period store zone category stock exposure ignore",
    "What else moves sales": "control no_controls instrument join",
    "The rows": "by items where duplicates every daily missing",
    "The feasible prices": "p_min p_max limits truth",
    "How the file is written": "sheet encoding separator decimal date_order",
    "Output": "format output out report verbose timing plot",
    "Randomness and workers": "seed jobs scheduler",
}
SECTION_OF = {name: section for section, names in SECTIONS.items() for name in names.split()}


class GroupedCommands(TyperGroup):
    def format_commands(self, ctx: Any, formatter: Any) -> None:
        """Each with its whole first line, which Typer would cut short."""
        rows = {name: (name, str(command.help).partition("\n")[0]) for name, command in self.commands.items()}
        groups = {title: [rows.pop(name) for name in names if name in rows] for title, names in COMMANDS.items()}
        _write(formatter, groups | {"Other commands": list(rows.values())})


class Sectioned(TyperCommand):
    """Plain help in sections. Typer itself keeps sections only where it draws boxes around them."""

    refused: Sequence[str] = ()
    remedy = "Leave it out."

    def format_options(self, ctx: Any, formatter: Any) -> None:
        listed = [each for each in self.get_params(ctx) if each.name not in self.refused]
        declared = dict.fromkeys(section for section in map(_section_of, listed) if section not in SECTIONS)
        sections: dict[str, list[Row]] = {title: [] for title in ("Arguments", OWN, *declared, *SECTIONS)}
        for each in listed:
            if row := each.get_help_record(ctx):
                sections[_section_of(each)].append(row)
        _write(formatter, sections)

    def invoke(self, ctx: Any) -> Any:
        for name in self.refused:
            if ctx.get_parameter_source(name).name != "DEFAULT":
                raise InputError(f"{self.name} does not take {option(name)}. {self.remedy}")
        return super().invoke(ctx)


def refusing(*names: str, remedy: str = Sectioned.remedy) -> type[Sectioned]:
    """For a command to which these shared options mean nothing. It neither lists them nor seems to obey them."""
    return type("Refusing", (Sectioned,), {"refused": names, "remedy": remedy})


def _section_of(parameter: Any) -> str:
    if parameter.param_type_name == "argument":
        return "Arguments"
    return getattr(parameter, "rich_help_panel", None) or SECTION_OF.get(parameter.name, OWN)


def _write(formatter: Any, sections: Mapping[str, Iterable[Row]]) -> None:
    for title, rows in sections.items():
        if rows:
            with formatter.section(title):
                formatter.write_dl(rows)
