import logging

import numpy as np
import pandas as pd
import pytest

from pbexp.common.errors import InputError
from pbexp.reading import read_history, read_sales

ITEMS = ["Café crème", "Latte", "Thé vert"]


@pytest.fixture
def long():
    """20 weeks of 3 items. Row i of the frame is row i + 2 of its file, and some numbers pass 1,000."""
    random = np.random.RandomState(0)
    return pd.DataFrame(
        {
            "date": pd.date_range("2024-01-01", periods=20, freq="7D").strftime("%Y-%m-%d").repeat(3),
            "item": ITEMS * 20,
            "price": (random.uniform(2, 5, 60) * ([1, 1, 400] * 20)).round(2),
            "units": random.randint(300, 3000, 60),
            "cost": random.uniform(1, 2, 60).round(2),
        }
    )


@pytest.fixture
def wide(long):
    """The same sales under 'date', 'Latte price', 'Latte units', ..."""
    frame = long.pivot(index="date", columns="item")
    frame.columns = [f"{item} {what}" for what, item in frame.columns]
    return frame.reset_index()


@pytest.fixture
def save(tmp_path):
    """Write text, bytes or a frame to a file whose name does not tell its format."""

    def save(content):
        if isinstance(content, pd.DataFrame):
            content = content.to_csv(index=False, lineterminator="\n")
        path = tmp_path / "sales"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return save


@pytest.fixture
def read(save):
    return lambda content, **options: read_history(save(content), **options)


@pytest.fixture
def refusal(read):
    """The message with which the content is refused, which must be one line that is safe to print."""

    def refusal(content, **options):
        with pytest.raises(InputError) as caught:
            read(content, **options)
        assert str(caught.value).isprintable()
        return str(caught.value)

    return refusal


@pytest.fixture
def is_clean(long):
    """Whether a history is exactly the sales in `long`."""
    expected = {
        "items": ITEMS,
        "prices": long.price.to_numpy().reshape(20, 3).tolist(),
        "units": long.units.to_numpy().reshape(20, 3).tolist(),
        "times": list(range(20)),
        "warnings": [],
    }
    return lambda history: {name: np.array(getattr(history, name)).tolist() for name in expected} == expected


@pytest.fixture
def notes(caplog):
    caplog.set_level(logging.INFO, logger="pbexp")
    return caplog


@pytest.fixture
def sales(save):
    return lambda content, **options: read_sales(save(content), **options)


@pytest.fixture
def chain(long):
    """`long` in two stores, with a promotion and stock. South sells twice as much."""
    stores = pd.concat([long.assign(store="North"), long.assign(store="South", units=2 * long.units)])
    return stores.assign(promo=np.arange(120) % 7 == 0, stock_left=np.arange(120) % 11).reset_index(drop=True)
