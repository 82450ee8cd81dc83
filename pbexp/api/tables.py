"""`read_sales` and `read_history` as a Python program calls them: what they leave out raises a warning."""

from collections.abc import Callable
from functools import wraps
from typing import ParamSpec, TypeVar

from pbexp import reading
from pbexp.api.given import READING
from pbexp.common.errors import InputError
from pbexp.common.public import notice, public, require_keywords
from pbexp.sales.history import History
from pbexp.sales.sales import Sales

Arguments = ParamSpec("Arguments")
Read = TypeVar("Read", Sales, History)


def _announcing(reader: Callable[Arguments, Read]) -> Callable[Arguments, Read]:
    @wraps(reader)
    def read(*arguments: Arguments.args, **keywords: Arguments.kwargs) -> Read:
        require_keywords(reader, keywords, READING)
        if "by" in keywords:
            raise InputError(f"{reader.__name__}() reads one group. Give the table and by= to pbexp.recommend().")
        found = reader(*arguments, **keywords)
        notice(found.warnings)
        return found

    read.__module__ = __name__  # where pickle looks for it
    return public(read)


read_sales = _announcing(reading.read_sales)
read_history = _announcing(reading.read_history)
