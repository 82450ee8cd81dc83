"""Messages name options as the command line does. This spells them as Python does: `--by shop` as `by='shop'`."""

import ast
import re
import shlex
from contextlib import suppress

# After an option these words go on with the sentence. Any other is the option's value.
PROSE = frozenset(
    """add adds allows and are as both but can cannot describes does for gives has holds if in instead is matches may
    moves must names needs nor of on or says scores sets shares shows stands takes
    that to varies was which with would""".split()  # noqa: SIM905
)
_SWITCHES = ("daily", "no_controls")
_KEYWORDS = {"rule": "rules"}

_QUOTED = r"""(?:'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*")"""
_BARE = rf"(?!(?:{'|'.join(PROSE)})\b(?![-\w])|--)[-\w@%+=:,./]*[\w%]|[.,](?= |$)"
_OPTION = rf"--([a-z]+(?:-[a-z]+)*)(?: ({_QUOTED}+|{_BARE}))?"
_PARTS = re.compile(
    rf"""(?<![\w'"]){_QUOTED}|`pbexp (?P<command>recommend)`|`[^`]*`|(?<![^\s(])(?P<options>{_OPTION}(?: {_OPTION})*)"""
)


def in_python(message: str) -> str:
    """Whatever stands in quotation marks is the user's own text, and stays as it is."""

    def respelled(part: re.Match[str]) -> str:
        if part["options"]:
            return _keywords(part["options"])
        return f"pbexp.{part['command']}()" if part["command"] else part[0]

    return _PARTS.sub(respelled, message)


def _keywords(options: str) -> str:
    """Options in a row become arguments, and one that is repeated gets a list."""
    given: dict[str, list[str]] = {}
    for flag, value in re.findall(_OPTION, options):
        given.setdefault(_KEYWORDS.get(flag, flag.replace("-", "_")), []).extend([value] if value else [])
    return ", ".join(f"{name}={_argument(name, values)}" for name, values in given.items())


def _argument(name: str, values: list[str]) -> str:
    if name in _SWITCHES:
        return " ".join(["True", *values])
    if len(values) != 1:
        return repr(list(map(_unquoted, values))) if values else ""
    if name == "items":
        return repr(_unquoted(values[0]).split(","))
    is_number = name in ("folds", "step", "max_changes", "periods") and re.fullmatch(r"[\d.]+(e-\d+)?", values[0])
    return values[0] if is_number else repr(_unquoted(values[0]))


def _unquoted(value: str) -> str:
    """From Python's quoting or a shell's."""
    with suppress(SyntaxError, ValueError):
        if re.fullmatch(r"""['"](?:[^\\]|\\[\\'"nrtxuU])*""", value) and repr(text := ast.literal_eval(value)) == value:
            return str(text)
    with suppress(ValueError):
        return "".join(shlex.split(value))
    return value
