import pytest


def table(separator, *rows):
    lines = [("week", "item", "price", "units", "tax"), *((str(week), "a", *row) for week, row in enumerate(rows))]
    return "\n".join(separator.join(f'"{cell}"' for cell in line) for line in lines)


@pytest.mark.parametrize(
    ("separator", "rows", "price"),
    [
        (",", [("1.234", "5", "")], 1.234),
        (",", [("1,234", "5", "")], 1234),
        (";", [("1,234", "5", "")], 1.234),
        (";", [("1.234", "5", ""), ("1.5", "5", "")], 1.234),
        (";", [("1.234", "5", ""), ("990,5", "5", "")], 1234),
        (";", [("1.234", "5", ""), ("990", "5", "")], 1234),
        (",", [("1,234", "5", ""), ("1,5", "5", "")], 1.234),
        ("\t", [("1.234", "2,5", "")], 1234),
        ("\t", [("1.234", "5", "0.19")], 1.234),
    ],
)
def test_evidence_settles_a_doubtful_number(read, separator, rows, price):
    assert read(table(separator, *rows)).prices[0, 0] == price


@pytest.mark.parametrize(
    ("separator", "rows"),
    [
        (",", [("1.234", "5", ""), ("990", "5", "")]),
        (";", [("1.234", "5", "")]),
        ("\t", [("1.234", "5", "")]),
        (";", [("1.234", "2,5", ""), ("1.5", "5", "")]),
    ],
)
def test_without_clear_evidence_the_option_settles_it(read, refusal, separator, rows):
    text = table(separator, *rows)
    assert "'1.234' in row 2, column 'price'" in refusal(text)
    assert "--decimal" in refusal(text)
    assert read(text, decimal=".").prices[0, 0] == 1.234
    assert read(text, decimal=",").prices[0, 0] == 1234


def test_a_continental_export(read, long, is_clean):
    swap = str.maketrans(",.", ".,")
    prices = [f"{price:,.2f} €".translate(swap) for price in long.price]
    units = [f"{units:,}".translate(swap) for units in long.units]
    assert is_clean(read(long.assign(price=prices, units=units).to_csv(sep=";")))
