"""Every format of a price list that `recommend` writes is read back by --current, --plan and --limits."""

import numpy as np
import pandas as pd
import pytest

from tests.shops import BEST, noisy, scattered, straight_demand, table

pytestmark = pytest.mark.slow
OPTIONS = ["sales.csv", "--item", "sku", "--cost", "cost", "--zone", "zone", "--model", "linear", "--lasting", "100%"]


@pytest.mark.parametrize("suffix", ["csv", "json", "xlsx"])
def test_a_list_of_zones_with_names_and_a_trade_off(pbexp, in_tmp, suffix):
    rng, frames = np.random.default_rng(4), []
    for zone, level in (("north", 0.82), ("south", 0.88)):
        prices = scattered(rng, 60, 0.15, level * BEST)
        prices[-8:] = (level * BEST).round(2)
        frame = table(prices, noisy(rng, straight_demand(prices)), sku=["007", "12", "340"], store=zone, zone=zone)
        frames.append(frame.rename(columns={"item": "name"}))
    pd.concat(frames).to_csv("sales.csv", index=False)

    def items(*options):
        groups = pbexp("recommend", *OPTIONS, *options, "--format", "json").json["groups"]
        return pd.DataFrame([item for group in groups for item in group["items"]])

    first, written = items(), f"list.{suffix}"
    assert pbexp("recommend", *OPTIONS, "--trade-off", "-o", written).status == 0
    assert (
        first["name"].tolist() == ["fig", "kiwi", "plum"] * 2 and (first["safe_price"] != first["current_price"]).all()
    )

    assert items("--current", written)["current_price"].tolist() == first["safe_price"].tolist()
    rows = pbexp("predict", *OPTIONS, "--plan", written, "--format", "json").json["rows"]
    assert [row["price"] for row in rows] == first["safe_price" if suffix == "xlsx" else "price"].tolist()
    guarded = items("--limits", written)
    assert guarded["price"].between(first["floor"], first["ceiling"]).all()
    assert guarded["lower"].between(first["floor"], first["ceiling"]).all()
