import numpy as np
import pandas as pd
import pytest


@pytest.fixture(scope="session")
def shops():
    """60 weeks of two items in two shops, where sales fall with the cube of the price."""
    rng, weeks = np.random.default_rng(5), pd.date_range("2024-01-01", periods=60, freq="7D")
    frame = pd.MultiIndex.from_product([["north", "south"], weeks, ["tea", "jam"]]).to_frame(
        False, ["shop", "date", "item"]
    )
    usual = np.where(frame["item"] == "tea", 4.0, 6.0)
    prices = (usual * np.where(frame["date"] < weeks[-4], rng.uniform(0.8, 1.2, len(frame)), 1)).round(2)
    return frame.assign(price=prices, units=rng.poisson(400 * (prices / usual) ** -3), cost=0.75 * usual)


@pytest.fixture(scope="session")
def north(shops):
    return shops[shops["shop"] == "north"].drop(columns="shop")
