"""A condition on the rows of a sales file, as the user writes it: `status!=failed,cancelled`."""

import csv
import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

from pbexp.common.dialect import option
from pbexp.common.errors import InputError

_CONDITION = re.compile(r"\s*(?P<column>[^=]*[^=!<>\s])\s*(?P<sign>!=|==?)(?![<>=])(?P<values>[^\r\n\0]*)")


@dataclass(frozen=True)
class RowCondition:
    """The rows to use have one of the `values` in this `column` or, if it `excludes`, none of them. "" is a blank."""

    column: str
    values: tuple[str, ...]
    excludes: bool

    @classmethod
    def parse(cls, text: str) -> Self:
        if not (found := _CONDITION.fullmatch(text)):
            raise InputError(
                f"{option('where', text)} is not understood. Write a column, = or !=, and values with commas between "
                f"them, as in {option('where', 'status!=failed,cancelled')}."
            )
        values = next(csv.reader([found["values"]], skipinitialspace=True)) or [""]
        return cls(found["column"], tuple(value.strip() for value in values), found["sign"] == "!=")

    def __str__(self) -> str:
        """As `parse` reads it."""
        return f"{self.column}{'!=' if self.excludes else '='}{_with_commas(self.values)}"


def _with_commas(values: Sequence[str]) -> str:
    return ",".join('"' + value.replace('"', '""') + '"' if re.search('[,"]', value) else value for value in values)
