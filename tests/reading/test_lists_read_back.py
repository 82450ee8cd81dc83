import json

import pandas as pd
import pytest

from pbexp.analysis.feasible import limits_in
from pbexp.common.errors import InputError
from pbexp.reading import ItemLimits, ReadOptions, read_current
from pbexp.render.text import csv_text, printable

NAMES = ["=Tea", "Bell\x07 pepper", "Jam \u202eroll"]
ROWS = [
    {"item": name, "current_price": 3, "safe_price": 3.2, "lower": 1, "upper": 9, "cost": 1}
    | {"floor": 3.25 + number, "ceiling": 3.5 + number, "floor_is_limit": False}
    for number, name in enumerate(NAMES)
]
EXPECTED = {row["item"]: ItemLimits(row["floor"], row["ceiling"]) for row in ROWS}


def as_csv(path, rows):
    path.write_text(csv_text([list(rows[0]), *(row.values() for row in rows)]), encoding="utf-8")


def as_json(path, rows):
    items = [{key: value for key, value in row.items() if key != "group"} for row in rows]
    groups = {"groups": [{"group": "North", "items": items}]}
    path.write_text(json.dumps(groups if "group" in rows[0] else {"items": items}))


def as_workbook(path, rows):
    frame = pd.DataFrame(rows).rename(columns={"safe_price": "new price", "current_price": "current price"})
    options = {"options": {"strings_to_formulas": False}}
    with path.open("wb") as file, pd.ExcelWriter(file, engine="xlsxwriter", engine_kwargs=options) as writer:
        for title in ("Prices", "Details"):
            frame.assign(item=frame.item.map(printable)).to_excel(writer, sheet_name=title, index=False)


@pytest.mark.parametrize("write", [as_csv, as_json, as_workbook])
def test_the_floors_and_ceilings_of_a_price_list_are_limits(tmp_path, write):
    write(path := tmp_path / "list", ROWS)
    assert limits_in(path, ReadOptions()).shared == EXPECTED
    assert list(read_current(path, ReadOptions()).shared) == NAMES

    write(path, [{"group": "North"} | row for row in ROWS])
    for options in (ReadOptions(zone="area"), ReadOptions(by="area"), ReadOptions(by="area", zone="tier")):
        assert limits_in(path, options).groups == {"North": EXPECTED}


def test_the_list_of_several_zones_needs_its_option(tmp_path):
    as_csv(path := tmp_path / "list", [{"group": zone} | row for zone in "AB" for row in ROWS])
    with pytest.raises(InputError, match="--zone"):
        limits_in(path, ReadOptions())
