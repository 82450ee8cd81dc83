"""Small, sparse and degenerate catalogues under random options: each gets a sound list or a plain refusal."""

import warnings

import numpy as np
import pandas as pd
import pytest

import pbexp
from pbexp.advice.catalogue import blocks, layout, size
from pbexp.common.errors import InputError


def odd_table(rng):
    periods, stores, items = rng.choice([3, 8, 30, 200]), rng.choice([1, 2, 7]), rng.choice([4, 7])
    shape, days = (periods, stores, items), 1 if periods == 200 else 7
    ratios = rng.choice([0.8, 1, 1], (periods, rng.choice([1, stores]), items)) ** (rng.random(items) < 0.8)
    prices = (rng.uniform(1, 9, items) * np.broadcast_to(ratios, shape)).round(rng.choice([0, 2]))
    units = rng.poisson(rng.lognormal(rng.choice([-2, 1, 3]), 1.5, items) * ratios**-2.5, shape)
    period, store, item = np.indices(shape).reshape(3, -1)
    dates = np.datetime64("2024-01-01") + period * np.timedelta64(days, "D")
    table = pd.DataFrame({"date": dates, "store": store, "item": [f"thing {j}" for j in item], "price": prices.ravel()})
    table = table.assign(units=units.ravel(), cost=0.6, category=item % rng.choice([1, 2]), region=store % 2)
    table["promo"] = (np.broadcast_to(ratios, shape).ravel() < 1) * (rng.random(len(table)) < 0.5) * 1
    start, stop = np.sort(rng.integers(-periods, 2 * periods, (2, stores, items)), axis=0)
    is_stocked = ((start[store, item] <= period) & (period <= stop[store, item])) | (rng.random() < 0.5)
    return table[is_stocked & ((table["units"] > 0) | (rng.random() < 0.5))]


def odd_options(rng):
    options = {"cost": "cost", "endings": ".49,.99", "max_changes": 2, "keep": "units", "top": 3, "zone": "region"}
    options |= {"min_margin": "30%", "tax": "10%", "baseline": "average", "max_change": "10%"}
    chosen = {name: value for name, value in options.items() if rng.random() < 0.25}
    return chosen | ({"cost": "cost"} if "min_margin" in chosen else {})


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(24))
def test_a_sound_list_or_a_plain_refusal(seed, monkeypatch, tmp_path):
    monkeypatch.setattr(size, "MOST_ITEMS", 0)
    monkeypatch.setattr(blocks, "BLOCK", 3)
    monkeypatch.setattr(layout, "KEPT_TOGETHER", 3)
    rng = np.random.default_rng(seed)
    table, options = odd_table(rng), odd_options(rng)
    with warnings.catch_warnings(action="error"):
        warnings.simplefilter("ignore", pbexp.PbexpWarning)
        try:
            result = pbexp.recommend(table, store="store", jobs=1, **options)
        except InputError as refusal:
            assert "Error" not in str(refusal)
            return
        result.report(tmp_path / "list.html")
    for advice in result.values() if "zone" in options else [result]:
        frame = advice.to_frame()
        assert not [each.message for each in advice.findings if "Error" in each.message]
        assert (frame[["current_price", "price", "safe_price"]] > 0).all(axis=None)
        assert np.isfinite(frame["units"]).all()
        for name in ("price", "safe_price"):
            changed = frame.loc[frame[name] != frame["current_price"], name]
            assert len(changed) <= min(options.get("max_changes", 99), options.get("top", 99))
            assert "endings" not in options or (changed % 1).round(2).isin([0.49, 0.99]).all()
