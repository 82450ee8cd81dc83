from datetime import date
from io import BytesIO

import openpyxl
import pandas as pd
import pytest


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(content := BytesIO())
    return content.getvalue()


def rows_of(frame):
    return [list(frame.columns), *frame.to_numpy().tolist()]


@pytest.mark.parametrize("layout", ["long", "wide"])
def test_the_table_is_found_among_sheets_and_margins(read, is_clean, request, notes, layout):
    frame = request.getfixturevalue(layout)
    rows = [[None, *row] for row in rows_of(frame.assign(date=pd.to_datetime(frame.date)))]
    assert is_clean(read(workbook(Empty=[], Notes=[["Read me"]], Sales=[[], ["Report"], *rows])))
    assert "Read sheet 'Sales'" in notes.text


def test_two_likely_sheets_need_the_option(read, refusal, long, is_clean):
    content = workbook(North=rows_of(long.head(6)), South=rows_of(long))
    assert "'North', 'South'" in refusal(content)
    assert "Did you mean 'South'" in refusal(content, sheet="Suoth")
    assert is_clean(read(content, sheet="south"))


def test_stored_numbers_ignore_the_decimal_mark_of_text(read):
    rows = [["date", "price", "units"], [date(2024, 1, 2), 1.234, 5], ["2024-01-01", "2,5", "1.000"]]
    history = read(workbook(Sales=rows))
    assert history.prices.ravel().tolist() == [2.5, 1.234]
    assert history.units.ravel().tolist() == [1000, 5]


def test_codes_stay_as_shown(read):
    rows = [["week", "sku", "price", "units"], [1, "007", 2, 3], [1, 4006381333931, 2, 3]]
    assert read(workbook(Sales=rows)).items == ("007", "4006381333931")


def test_an_error_is_not_taken_for_a_blank(refusal):
    rows = [[], [None, "week", "price", "units"], [None, 1, "#REF!", "#REF!"], [None, 2, 3, 4]]
    assert "price '#REF!' in row 3" in refusal(workbook(Notes=[["#N/A"]], Sales=rows))


def test_a_stray_cell_far_away_is_refused_before_loading(refusal):
    book = openpyxl.Workbook()
    book.active["A1"], book.active["ZZ50000"] = "price", "x"
    book.save(content := BytesIO())
    assert "ZZ50000" in refusal(content.getvalue())


def test_an_empty_workbook(refusal):
    assert "no table" in refusal(workbook(Empty=[]))
