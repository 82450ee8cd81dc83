import numpy as np
import pyarrow as pa
import pytest

from pbexp.reading import read_sales

CODES = {"Café crème": "A7", "Latte": "B2", "Thé vert": "C9"}


def test_names_stand_beside_codes_and_codes_beside_names(long):
    frame = long.assign(sku=long.item.map(CODES)).rename(columns={"item": "product name"})
    by_name, by_code = read_sales(frame), read_sales(frame, item="sku")
    assert (by_name.items, by_name.codes, by_name.names) == (tuple(CODES), tuple(CODES.values()), None)
    assert (by_code.items, by_code.names, by_code.codes) == (tuple(CODES.values()), tuple(CODES), None)


def test_an_item_that_was_reworded_has_its_commonest_name(long):
    frame = long.assign(StockCode=long.item.map(CODES), Description=long.item.mask(long.index < 6, "?"))
    assert read_sales(frame.drop(columns="item")).names == tuple(CODES)


@pytest.mark.parametrize("column", ["brand name", "note"])
def test_other_texts_are_no_names(long, column):
    sales = read_sales(long.assign(sku=long.item.map(CODES)).rename(columns={"item": column}))
    assert (sales.names, sales.codes) == (None, None)


def test_one_nan_among_barcodes_leaves_the_others_whole(long):
    barcodes = 5012345678900.0 + np.arange(60) % 3
    barcodes[7] = np.nan
    table = pa.table({**{name: long[name].to_numpy() for name in ("date", "price", "units")}, "ean": barcodes})
    sales = read_sales(table)
    assert (sales.items, len(sales)) == (("5012345678900", "5012345678901", "5012345678902"), 59)
