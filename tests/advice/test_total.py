import numpy as np
import pytest

from pbexp.advice.total import COMMON, Stake, total, without_luck

Z = 1.645


def stake(kind, expected, shared=0.0, own=0.0):
    reach = Z * np.hypot(shared, own)
    return Stake(kind, expected, expected - reach, expected + reach, np.array([shared]), own)


def test_the_interval_is_that_of_errors_drawn_as_they_are_meant():
    rng = np.random.default_rng(0)
    shared, own, kinds = rng.normal(0.3, 0.5, 12), rng.uniform(0.5, 2, 12), np.arange(12) // 2
    stakes = [stake(kind, 1, *errors) for kind, *errors in zip(kinds, shared, own, strict=True)]
    doubt, common, of_kind = rng.normal(size=(10**5, 1)), rng.normal(size=(10**5, 1)), rng.normal(size=(10**5, 6))
    errors = doubt * shared + own * (COMMON**0.5 * common + (1 - COMMON) ** 0.5 * of_kind[:, kinds])
    gain = total(stakes, 100)
    assert [gain.lower, gain.upper] == pytest.approx(
        np.quantile(12 + errors.sum(axis=1), [0.05, 0.95]) / 100, abs=0.003
    )


def test_a_shared_doubt_does_not_average_out():
    many = total([stake(kind, 1, shared=1) for kind in range(100)], 100)
    assert many.lower == pytest.approx(1 - Z)


def test_the_luckiest_of_many_worthless_blocks_seldom_stay_sure():
    rng, still_sure = np.random.default_rng(1), []
    for scores in rng.normal(size=(300, 60)):
        picked = [stake(kind, score, own=1) for kind, score in enumerate(scores) if score > Z]
        still_sure.append(any(each.lower > 0 for each in without_luck(picked, 60 - len(picked))))
    assert np.mean(still_sure) < 0.4  # against 95% without the correction


def test_a_clear_gain_among_them_stays_whole():
    (clear,) = without_luck([stake(0, 6, own=1)], 59)
    assert clear.expected == pytest.approx(6)
