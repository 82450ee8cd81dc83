"""Tiny, sparse and degenerate shops each get an answer or a plain refusal. Any numerical warning is an error here."""

import numpy as np
import pandas as pd
import pytest

import pbexp

pytestmark = pytest.mark.filterwarnings("ignore::pbexp.PbexpWarning")


def odd_shop(seed):
    rng = np.random.default_rng(seed)
    shape = periods, stores, items = rng.choice([4, 7, 13, 30, 70]), rng.choice([1, 1, 2, 4]), rng.choice([1, 2, 3, 6])
    moves = rng.random((periods, rng.choice([1, stores]), rng.choice([1, items]))) < rng.choice([0.1, 0.4, 1])
    steps = rng.normal(0, rng.choice([0.01, 0.1, 0.1, 0.7]), moves.shape) * moves
    logs = np.broadcast_to(steps.cumsum(axis=0) / 3 if rng.random() < 0.5 else steps, shape)
    usual = rng.lognormal(1, 1, items) * rng.choice([0.1, 1, 1, 1e4])
    prices = (usual * np.exp(logs)).round(2).clip(0.01)
    means = rng.lognormal(0, 1.5, items) * rng.choice([0.05, 1, 30, 1e5]) * np.exp(rng.choice([-6, -2, 0, 1]) * logs)
    units = rng.poisson(means.clip(max=1e12)) if rng.random() < 0.8 else means.round(3)
    units = units * np.where(rng.random(shape) < rng.choice([0, 0, 0.03, 0.3]), -1, 1)

    lives = (
        np.sort(rng.integers(-periods, 2 * periods, (2, stores, items)), axis=0) if rng.random() < 0.4 else (0, periods)
    )
    period, store, item = np.indices(shape)
    kept = (lives[0] <= period) & (period <= lives[1]) & (rng.random(shape) < rng.choice([1, 1, 0.7, 0.15]))
    kept &= (units != 0) | (rng.random() < 0.5)
    columns = {
        "date": pd.date_range("2023-01-02", periods=periods, freq=rng.choice(["D", "7D", "MS"]))[period[kept]],
        "store": store[kept],
        "item": item[kept],
        "price": prices[kept],
        "units": units[kept],
        "cost": (usual * rng.choice([0, 0.5, 0.5, 3]))[item[kept]].round(2),
        "promo": (logs < 0)[kept] | (rng.random(kept.sum()) < 0.05),
        "remark": rng.integers(0, 3, kept.sum()),
    }
    frame = pd.DataFrame(columns).drop(columns=[name for name in ("promo", "remark") if rng.random() < 0.6])
    return frame, {"cost": "cost"} if rng.random() < 0.6 else {}


@pytest.mark.parametrize("first", [0, *(pytest.param(first, marks=pytest.mark.slow) for first in range(10, 300, 10))])
@pytest.mark.slow
def test_an_answer_or_a_plain_refusal(first):
    answered = 0
    for seed in range(first, first + 10):
        frame, options = odd_shop(seed)
        try:
            advice = pbexp.recommend(frame, **options)
        except pbexp.InputError as error:
            assert "\n" not in str(error), seed
            continue
        answer, answered = advice.answer, answered + 1
        assert np.isfinite([answer.lower, answer.prices, answer.upper, answer.units, advice.safe_prices]).all(), seed
        assert (
            (answer.lower > 0).all() and (answer.lower <= answer.prices).all() and (answer.prices <= answer.upper).all()
        )
        assert "nan" not in advice.verdict + advice.remarks, seed
        assert advice.safe.lower > 0 if advice.safe else (advice.safe_prices == advice.current_prices).all(), seed
    assert answered
