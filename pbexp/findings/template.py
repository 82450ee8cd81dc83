"""Fill in the wording of a finding. Templates are Python's format strings, with these additions:

| field | gives |
| --- | --- |
| `{items}` | item 'a', or items 'a', 'b' |
| `{periods}` | 2024-01-01, or 2024-01-01 to 2024-03-04 |
| `{remedy}` | the finding's options with their values |
| `{--by}`, `{--every week}` | that option, as the reader would type it |
| `{pbexp trial}` | that command, likewise |
| `{count:#store}` | 1 store, or 2 stores |
| `{others:? and # more}` | that text with the count for its #, or nothing if the count is 0 |
| any other tuple or list | its first few entries, quoted; `{columns:10}` shows ten |
"""

import re
from collections.abc import Mapping, Sequence
from string import Formatter
from typing import Any

from pbexp.common.dialect import command, option, options
from pbexp.common.errors import counted, listing


class _Wording(Formatter):
    def get_value(self, key: int | str, args: Sequence[Any], kwargs: Mapping[str, Any]) -> Any:
        name, _, argument = str(key).partition(" ")
        if name.startswith("--"):
            return option(_keyword(name), argument or None)
        if name == "pbexp":
            return command(argument)
        value = kwargs[name]
        if name == "items":
            return f"item{'s' if len(value) > 1 else ''} {listing(value)}"
        if name == "periods":
            return " to ".join(dict.fromkeys([*value[:1], *value[-1:]]))
        return options(value) if name == "remedy" else value

    def format_field(self, value: Any, format_spec: str) -> str:
        if format_spec.startswith("#"):
            return counted(value, format_spec.removeprefix("#"))
        if format_spec.startswith("?"):
            return format_spec.removeprefix("?").replace("#", f"{value:,}") if value else ""
        if isinstance(value, tuple | list):
            return listing(value, int(format_spec)) if format_spec else listing(value)
        return format(value, format_spec)


def filled(template: str, fields: Mapping[str, Any]) -> str:
    return _Wording().vformat(template, (), fields)


def sentences(template: str) -> list[str]:
    return re.split(r"(?<=\.) (?=[A-Z{])", template)


def offered(template: str, remedy: Mapping[str, Any]) -> dict[str, Any]:
    """The options that it names, by their keywords, each with its value or None."""
    fields = [field for _, field, _, _ in Formatter().parse(template) if field]
    flags = (field.partition(" ") for field in fields if field.startswith("--"))
    return {_keyword(flag): value or None for flag, _, value in flags} | dict(remedy if "remedy" in fields else {})


def _keyword(flag: str) -> str:
    return flag.removeprefix("--").replace("-", "_")
