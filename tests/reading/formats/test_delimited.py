import csv

import numpy as np
import pytest

from tests.found import finding


@pytest.mark.parametrize("layout", ["long", "wide"])
@pytest.mark.parametrize(
    "style",
    [
        {"sep": ";", "decimal": ","},
        {"sep": ",", "decimal": ","},
        {"sep": "\t"},
        {"sep": "|"},
        {"quoting": csv.QUOTE_ALL},
        {"lineterminator": "\r\n"},
        {"lineterminator": "\r"},
    ],
    ids=str,
)
def test_dialects(read, is_clean, request, layout, style):
    assert is_clean(read(request.getfixturevalue(layout).to_csv(index=False, **style)))


@pytest.mark.parametrize(
    "change",
    [
        lambda text: "sep=:\n" + text.replace(",", ":"),
        lambda text: text.replace(",", ", "),
        lambda text: text.replace(",Latte,", ', "Latte",'),
        lambda text: text.replace("\n", ",\n"),
        lambda text: text.replace("\n", ",\n").replace(",\n", "\n", 1),
        lambda text: text.replace("\n", "\n\n  \n,,,,,,,\n", 5),
        lambda text: f"```csv\n{text}```",
        lambda text: text.rstrip(),
    ],
)
def test_untidy_text(read, long, is_clean, change):
    assert is_clean(read(change(long.to_csv(index=False, lineterminator="\n"))))


def test_an_unusual_separator(read, refusal, long, is_clean):
    assert "--separator" in refusal(long.to_csv(sep="~"))
    assert is_clean(read(long.to_csv(sep="~"), separator="~"))


def test_rows_are_numbered_as_in_a_spreadsheet(refusal):
    text = 'Report\n\nweek,item,price,units\n1,"two\nlines",2,5\n\n  \n1,b,0,5\n'
    assert "row 7," in refusal(text)


def test_a_long_row_is_refused_even_if_it_ends_in_a_blank(refusal):
    assert "Row 3 has more cells" in refusal("week,price,units,note\n1,900,5,\n2,1,200,5,\n3,950,4,\n")


def test_rows_that_are_all_longer_than_the_header(refusal):
    assert "Row 2 has more cells" in refusal("week,price,units\n1,2,50,5\n2,2,75,4\n")


def test_a_short_row_is_read_with_a_warning(read):
    history = read("week,item,price,units,note\n1,a,2,5,sale\n2,a,3,4\n3,a,4,3,\n")
    assert history.units.ravel().tolist() == [5, 4, 3]
    assert finding(history, "short_rows").figures["row"] == 3


@pytest.mark.parametrize("ragged", [False, True])
def test_a_file_of_many_blocks(read, long, is_clean, monkeypatch, ragged):
    monkeypatch.setattr("pbexp.reading.formats.split.LONGEST_ROW", 200)
    assert is_clean(read(long.assign(note="two\nlines").to_csv(index=False) + "The end\n" * ragged))


@pytest.mark.parametrize("odd", ["", "n/a"])
def test_a_large_file_of_unrounded_numbers_reads_as_a_small_one_does(read, monkeypatch, odd):
    prices = np.random.default_rng(0).uniform(1, 2, 200).tolist()
    text = "week;price;units\n" + "".join(f"{week};{price!r};1,{week + 100}\n" for week, price in enumerate(prices))
    monkeypatch.setattr("pbexp.reading.formats.split.LONGEST_ROW", 200)
    history = read(f"{text}200;{odd};\n")
    assert history.prices.ravel().tolist() == prices
    assert history.units.ravel().tolist() == list(range(1100, 1300))
