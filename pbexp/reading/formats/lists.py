"""Load a list of items as a table, also from the JSON that pbexp writes."""

import json
import os
from pathlib import Path

import pandas as pd

from pbexp.common.errors import InputError
from pbexp.reading.formats.header import RoleOf
from pbexp.reading.formats.source import Source, load_table
from pbexp.reading.options import ReadOptions
from pbexp.reading.table import Table


def load_list(source: Source, options: ReadOptions, role_of: RoleOf) -> Table:
    """Any table, or the items in the JSON of an answer, laid out as in its CSV."""
    return load_table(_items_in(Path(str(source))) if _is_json(source) else source, options, role_of)


def _is_json(source: Source) -> bool:
    if not isinstance(source, str | os.PathLike) or not os.access(source, os.R_OK) or not Path(source).is_file():
        return False
    with Path(source).open("rb") as file:
        return file.read(64).lstrip(b"\xef\xbb\xbf \t\r\n").startswith(b"{")


def _items_in(path: Path) -> pd.DataFrame:
    try:
        record = json.loads(path.read_bytes())
        if "groups" not in record:
            return pd.DataFrame(record["items"])
        groups = record["groups"]
        return pd.DataFrame([{"group": each["group"]} | item for each in groups for item in each.get("items", ())])
    except (ValueError, KeyError, TypeError, AttributeError, RecursionError):
        raise InputError(
            f"{str(path)!r} is not the JSON of a price list, as pbexp writes it. Give that, or a table item,price."
        ) from None
