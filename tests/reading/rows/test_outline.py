from io import BytesIO

import pandas as pd
import pytest

from pbexp.reading import Limits, ReadOptions, read_groups
from tests.found import finding


@pytest.mark.parametrize("keys", [["date", "item"], ["item", "date"]])
def test_merged_cells(read, long, is_clean, notes, keys):
    long.set_index(keys).sort_index().to_excel(content := BytesIO())
    assert is_clean(read(content.getvalue()))
    assert f"Blank cells in column {keys[0]!r}" in notes.text


def test_groups_shown_once_too(save, refusal, long, is_clean):
    stores = pd.concat([long.assign(store=name) for name in "NS"])
    stores.set_index(["store", "date", "item"]).to_excel(content := BytesIO())
    groups = read_groups(save(content.getvalue()), ReadOptions(by="store"), Limits())
    assert {name: is_clean(sales.history()) for name, sales in groups.items()} == {"N": True, "S": True}
    assert "--by store" in refusal(content.getvalue())


def test_a_label_that_was_lost_is_not_filled_in(read, refusal, long):
    shown_once = long.assign(date=long.date.mask(long.date.duplicated(), ""))
    shown_once.loc[3, "date"] = long.loc[1, "date"] = ""
    assert "2 rows (2, 5) are for item" in refusal(shown_once)
    assert finding(read(long), "unlabelled_rows").figures.items() >= {"count": 1, "column": "date"}.items()
