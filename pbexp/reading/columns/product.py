"""Find oddly named columns of prices and units by their product, which a third column holds."""

import re
from itertools import combinations

import numpy as np

from pbexp.common.arrays import Floats
from pbexp.reading.cells import read_cells
from pbexp.reading.columns.totals import NEARLY_ALL, comes_to
from pbexp.reading.names import hinted_names, is_code, is_usual, time_unit, words
from pbexp.reading.table import Table

_SAMPLE, _FEWEST = 1000, 8  # rows; in so many, both factors must differ from 1
_MOST_COLUMNS = 30
_OTHER_ROLES = ("item", "shop", "order", "cost", "stock", "control", "tax", "discount", "exposure")
_AS_PRICE = re.compile(r"\b(rate|each|tariff|mrp|rrp|asp|per)\b")
_AS_UNITS = re.compile(r"\b(pcs|pieces|nos|cases|packs|kg|weight|litres|liters|n)\b")


def factors_of_money(table: Table, taken: set[str]) -> list[tuple[str, str]]:
    """The pairs of columns, as price and units, whose product is a third. Both orders, if nothing says which is which.

    `taken` are the names, in lower case, that have other roles.
    """
    numbers = _numbers(table, taken)
    pairs = []
    for first, second in combinations(numbers, 2):
        telling = (numbers[first] > 0) & (numbers[second] > 0) & (numbers[first] != 1) & (numbers[second] != 1)
        product = (numbers[first] * numbers[second])[telling]
        others = (values[telling] for name, values in numbers.items() if name not in (first, second))
        if len(product) >= _FEWEST and any(comes_to(product, each).mean() >= NEARLY_ALL for each in others):
            likeness = {name: _like_a_price(name, numbers[name]) for name in (first, second)}
            pairs += [pair for pair in ((first, second), (second, first)) if likeness[pair[0]] >= likeness[pair[1]]]
    return pairs


def _numbers(table: Table, taken: set[str]) -> dict[str, Floats]:
    def is_free(name: str) -> bool:
        has_role = time_unit(name) or is_code(name) or any(is_usual(role, name) for role in _OTHER_ROLES)
        return bool(name) and not has_role and name.casefold() not in taken

    free = [column for column in table.columns if is_free(column.name)][:_MOST_COLUMNS]
    found = {column.name: read_cells(column.part(0, _SAMPLE)).values(".") for column in free}
    return {name: values for name, values in found.items() if values.size and np.isnan(values).mean() < 0.5}


def _like_a_price(name: str, values: Floats) -> tuple[int, bool, bool]:
    """To compare two factors: by their names, then by having cents, then by seldom being 1, as units often are."""
    for_price = bool(hinted_names("price", [name]) or _AS_PRICE.search(words(name)))
    for_units = bool(hinted_names("units", [name]) or _AS_UNITS.search(words(name)))
    return for_price - for_units, bool((np.nan_to_num(values) % 1).any()), bool(np.mean(values == 1) < 0.05)
