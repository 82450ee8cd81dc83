import numpy as np
import pytest

from pbexp.advice.trial.layout import Spells, draw_signs
from pbexp.sales.calendar import Calendar

WEEKS = Calendar(np.arange(60), "week")


def test_one_shop_has_each_price_equally_often_on_each_weekday():
    days = np.datetime64("2024-01-01") + np.arange(200) * np.timedelta64(1, "D")
    past = Calendar.of_dates(days[np.arange(200) % 7 != 6])
    spells = Spells.of(past, 72, shortest_weeks=2, stores=1, prices=3)
    signs = draw_signs(spells, np.ones((1, 3)), np.random.default_rng(0))[spells.numbers, 0]
    weekdays = spells.calendar.dates.astype("datetime64[D]").astype(int) % 7
    assert spells.lengths.tolist() == [12] * 6
    assert len(set(weekdays)) == 6 and not np.is_busday(spells.calendar.dates.astype("datetime64[D]"), "Sun").any()
    assert all((signs[weekdays == day].sum(axis=0) == 0).all() for day in set(weekdays))


@pytest.mark.parametrize("stores", [1, 2, 7, 40])
@pytest.mark.parametrize("periods", [2, 5, 8, 26])
def test_stores_and_spells_are_balanced(stores, periods):
    rng = np.random.default_rng(periods)
    sizes = rng.lognormal(0, 0.5, (stores, 4))
    spells = Spells.of(WEEKS, periods, shortest_weeks=2, stores=stores, prices=4)
    signs = draw_signs(spells, sizes, rng)
    assert spells.lengths.sum() == periods and spells.lengths.min() >= min(2, periods // 2)
    assert np.abs(signs.sum(axis=1)).max() <= stores % 2
    assert len(signs) == 1 or not signs.sum(axis=0).any()
    assert (np.abs((signs * sizes).sum(axis=1)) <= sizes.max(axis=0)).all()
    assert (np.ptp(signs, axis=(0, 1)) == 2).all()


def test_prices_are_told_apart_better_than_by_coins():
    spells, rng = Spells.of(WEEKS, 24, 2, stores=1, prices=5), np.random.default_rng(1)

    def likeness(signs):
        return np.mean(np.triu(signs.T @ signs, 1) ** 2)

    coins = np.mean([likeness(rng.choice([-1, 1], (12, 5))) for _ in range(50)])
    assert likeness(draw_signs(spells, np.ones((1, 5)), rng)[:, 0]) < coins / 3


def test_no_store_or_spell_is_likelier_to_get_the_higher_price():
    spells, sizes = Spells.of(WEEKS, 8, 2, stores=5, prices=2), np.arange(1.0, 11).reshape(5, 2)
    draws = [draw_signs(spells, sizes, np.random.default_rng(seed)) for seed in range(200)]
    assert np.abs(np.mean(draws, axis=0)).max() < 3.5 / np.sqrt(200)
