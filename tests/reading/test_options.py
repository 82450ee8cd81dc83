import pytest

from pbexp.common.errors import InputError
from pbexp.reading import ReadOptions


@pytest.mark.parametrize(
    ("given", "named"),
    [
        ({"duplicates": "mean"}, "--duplicates"),
        ({"duplicates": None}, "--duplicates"),
        ({"decimal": ";"}, "--decimal"),
        ({"date_order": "ydm"}, "--date-order"),
        ({"encoding": "klingon"}, "--encoding"),
        ({"encoding": "base64"}, "--encoding"),
        ({"separator": ";;"}, "--separator"),
        ({"price": "*_*"}, "--price"),
        ({"period": ""}, "--period"),
        ({"item": 3}, "--item"),
        ({"items": []}, "--items"),
        ({"items": "Latte"}, "list of names"),
    ],
)
def test_a_bad_value_is_refused_by_its_flag(given, named):
    with pytest.raises(InputError, match=named):
        ReadOptions(**given)


def test_loose_values_take_one_form():
    assert ReadOptions(separator="tab", items=[1070, "a"]) == ReadOptions(separator="\t", items=("1070", "a"))
