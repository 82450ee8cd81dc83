import pytest

from pbexp.reading.formats.header import find_header


@pytest.mark.parametrize(
    "above",
    [
        "Prices and units, by item\n\n",
        "# Exported: 2024-06-01\n# By: me\n",
        "Date,2024\nProduct,all\n",
        "Key,,Values,,\n",
    ],
)
def test_rows_above_the_header(read, long, is_clean, notes, above):
    assert is_clean(read(above + long.to_csv(index=False)))
    assert "rows above it were skipped" in notes.text


def test_a_title_above_columns_that_only_the_options_name(read, long, is_clean):
    text = "My,weekly,shop,report,2024\n" + long.to_csv(index=False, header=list("abcde"))
    assert is_clean(read(text, period="a", item="b", price="c", units="d"))


def test_a_pivot_table_with_items_below(read, long, is_clean):
    assert is_clean(read(long.pivot(index="date", columns="item").to_csv()))


def test_a_pivot_table_with_merged_items_above(read):
    history = read(",Latte,,Mocha,\nweek,price,units,price,units\n2,3,4,5,6\n1,7,8,9,10\n")
    assert history.items == ("Latte", "Mocha")
    assert history.prices.tolist() == [[7, 9], [3, 5]]


def test_a_repeated_name_matters_only_if_it_is_used(read, refusal):
    assert read("week,item,price,units,x,x\n1,a,2,3,4,5\n").n == 1
    assert "2 columns are named 'price'" in refusal("week,item,price,price,units\n1,a,2,3,4\n")


def test_the_header_of_a_very_wide_file_is_found_from_a_sample():
    names, asked = [f"{role} {item}" for role in ("price", "units") for item in range(5000)], []

    def role_of(name):
        asked.append(name)
        return name.split()[0] if " " in name else None

    assert find_header([["Report"], names, list(map(str, range(10_000)))], role_of).names == names
    assert len(asked) < 2500
