import csv
import io
import random

import numpy as np

from pbexp.render.text import csv_text


def cells(text, separator):
    return list(csv.reader(io.StringIO(text), delimiter=separator))


def test_ordinary_cells_come_back_as_they_were():
    rows = [["x;=2*3;y", -1.5, None], ['Tea, "large"; hot', np.float64(0.1), float("nan")]]
    assert cells(csv_text(rows), ",") == [["x;=2*3;y", "-1.5", ""], ['Tea, "large"; hot', "0.1", ""]]


def test_no_separator_lays_a_formula_bare():
    draw = random.Random(0)
    for _ in range(2000):
        rows = [["".join(draw.choices('a=@;,"\t\n ', k=draw.randrange(5))) for _ in range(3)] for _ in range(3)]
        for separator in ",;\t":
            found = [cell for row in cells(csv_text(rows), separator) for cell in row]
            assert not any(cell.lstrip().startswith(("=", "@")) for cell in found), rows
