import numpy as np
import pytest

from pbexp.reading.cells.numbers import read_cells
from pbexp.reading.table import Column

SPELLINGS = {
    1234.5: ["1234.5", "1,234.50", "1.234,5", "1\xa0234,5", "1\u202f234.5", "1'234.5", "1.2345E+03", "+1234.5"],
    3.5: ["$3.50", "3,50 €", "EUR 3.5", "R$ 3,50", "3,5 zł", " 3.5 ", "\uff13.\uff15"],
    -12.0: ["-12", "(12)", "12-", "−12", "-$12", "$-12", "($12.00)", "(12 €)"],
    12.0: ["12.", "12,-", "12 pcs", "012", "1.200E+01"],
    0.125: ["0.125", "0,125", ".125"],
    1234567.0: ["1,234,567", "1.234.567", "12,34,567"],
}


def cells(*texts):
    return read_cells(Column.of_values("price", texts))


@pytest.mark.parametrize(("text", "value"), [(text, value) for value in SPELLINGS for text in SPELLINGS[value]])
def test_spellings_that_leave_no_doubt(text, value):
    for reading in (cells(text), cells(text, "other")):
        assert reading.values(".")[0] == reading.values(",")[0] == value


@pytest.mark.parametrize(
    "text", ["about 3", "1.2k", "5%", "3-4", "1,2,3", "1 2", "--3", "(3", "inf", "1e999", "0x10", "#REF!", "$"]
)
def test_what_is_not_a_number(text):
    reading = cells(text)
    assert np.isnan(reading.values(".")[0])
    assert not reading.blank[0]


def test_blanks():
    assert cells("", " ", "NA", "n/a", "NaN", "NULL", "-", "#N/A").blank.all()


def test_only_one_group_of_three_is_doubtful():
    assert cells("1.234", "12,345", "1234.567", "0.123", "1.23").doubtful.tolist() == [1, 1, 0, 0, 0]
