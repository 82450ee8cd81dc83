import unicodedata

import pandas as pd

from pbexp.sales.history import MAX_ITEMS
from tests.found import finding


def one_week(*items):
    return pd.DataFrame({"week": 1, "item": items, "price": 2, "units": 3})


def test_codes_stay_as_written_in_natural_order(read):
    history = read(one_week("NA", "item 10", "7", "Item 2", "007", "=1+1", "1.0", "null"))
    assert history.items == ("1.0", "007", "7", "=1+1", "Item 2", "item 10", "NA", "null")


def test_invisible_differences_and_letter_case_do_not_split_an_item(read, long, is_clean):
    long.loc[[0, 3, 6, 9], "item"] = [
        unicodedata.normalize("NFD", "Café crème"),
        "Café\xa0crème",
        " Café  crème\0",
        "CAFÉ CRÈME",
    ]
    assert is_clean(read(long))


def test_names_that_share_a_period_are_different_items(read):
    assert read(one_week("a", "A")).items == ("A", "a")
    assert read(one_week("a", "A"), items=["a"]).items == ("a",)


def test_a_few_blank_labels_are_left_out_and_many_are_refused(read, refusal, long):
    long.loc[[4, 5], "item"] = ""
    assert finding(read(long), "unlabelled_rows").figures.items() >= {"count": 2, "column": "item", "row": 6}.items()
    long.loc[[7, 8], "item"] = ""
    assert "row 6, column 'item' is blank" in refusal(long)


def test_too_many_items_unless_some_are_picked(read, refusal):
    assert f"{MAX_ITEMS + 1} items" in refusal(one_week(*range(MAX_ITEMS + 1)))
    assert read(one_week(*range(MAX_ITEMS + 1)), items=["7"]).items == ("7",)
