import csv
import io
import random

import pytest

from pbexp.reading import ReadOptions
from pbexp.reading.formats.source import load_table

HEAD = "week,item,price,units,note\n1,a,2,5,\n"


@pytest.mark.parametrize(
    "rest",
    [
        '2,a,3,4,"12 inch\n3,a,4,3,\n4,a,5,2,\n',
        '2,"a,3,4,\n3,a,4,3,\n4,a,5,2,\n',
        '2,a,3,4,"sale\n3,a,4,3\n4,a,5,2\n',
        '2,a,3,4,"sale\n3,a,4,3,"fine"\n4,a,5,2,\n',
        '2,a,3,4,"sale\n3,a,4,3,\n4,a,5,2,12"\n5,a,6,1,\n',
        '2,a,3,4,"sale\n3,a,4,3,12"\n',
        '2,"a,3,4,\n3,a",4,3,\n',
        '2,a,3,4, "sale\n3,a,4,3,"\n',
        '2,a,3,"4',
    ],
)
@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
def test_an_open_quote_is_refused_by_its_row(refusal, rest, end):
    assert "row 3 runs on" in refusal((HEAD + rest).replace("\n", end))


def test_an_open_quote_in_a_title(refusal):
    assert "row 1 runs on" in refusal('"Weekly report\n' + HEAD)


@pytest.mark.parametrize(
    "note", ['"Deliver to\nFlat 2, 7 Mill Rd, York, YO1 7HH, UK, Europe"', '12" pan', '"Big" sale']
)
def test_sound_quotes_are_read(read, note):
    assert read(f"{HEAD}2,a,3,4,{note}\n3,a,4,3,\n").units.ravel().tolist() == [5, 4, 3]


@pytest.mark.parametrize("gap", ["", " "])
@pytest.mark.parametrize("separator", ",;\t")
def test_what_a_csv_writer_quotes_comes_back(separator, gap):
    draw = random.Random(1)
    rows = [[str(n), "".join(draw.choices('a ,;"\n', k=6)), str(n), str(n)] for n in range(500)]
    lines = [(separator + gap).join('"' + cell.replace('"', '""') + '"' for cell in row) for row in rows]
    assert list(csv.reader(io.StringIO("\n".join(lines)), delimiter=separator, skipinitialspace=True)) == rows
    text = "\n".join([separator.join("wxyz"), *lines])
    table = load_table(io.StringIO(text), ReadOptions(separator=separator), lambda name: None)
    assert table.columns[1].cells.to_pylist() == [row[1] for row in rows]
