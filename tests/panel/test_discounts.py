"""Discounts are told from wandering, scatter and lasting changes, with no flag to go by."""

import numpy as np
import pytest

from pbexp.panel.changes import lasting_steps
from pbexp.panel.cubes import running_maximum
from pbexp.panel.discounts import Discounts, with_dips_filled

SHAPE = (120, 1, 8)
SEEN = np.ones(SHAPE, dtype=bool)


def weights(logs):
    found = Discounts.of(logs, SEEN, 6)
    return found.cells * found.credence


@pytest.mark.parametrize("longest", [0, 1, 3, 6])
def test_dips_are_filled_as_a_search_of_all_windows_fills_them(longest):
    logs = np.random.default_rng(longest).normal(size=(25, 2, 2))
    padded = np.pad(logs, ((longest, longest), (0, 0), (0, 0)), "edge")
    highest = [padded[start : start + longest + 1].max(axis=0) for start in range(25 + longest)]
    np.testing.assert_array_equal(running_maximum(logs, longest), highest[:25])
    filled = [np.min(highest[period : period + longest + 1], axis=0) for period in range(25)]
    np.testing.assert_array_equal(with_dips_filled(logs, longest), filled)


@pytest.mark.parametrize("share", [0.05, 0.2, 0.29, 0.31, 0.4, 0.49, 0.51, 0.55])
def test_offers_on_a_wandering_price_are_found_at_any_share_of_weeks(share):
    rng = np.random.default_rng(11)
    offers = rng.random(SHAPE) < share
    found = weights(rng.normal(0, 0.02, SHAPE).cumsum(axis=0) - 0.25 * offers)
    assert found[offers].mean() > 0.85 and found[~offers].mean() < 0.02


@pytest.mark.parametrize("size", [0.04, 0.1, 0.25])
@pytest.mark.parametrize("kind", ["uniform", "normal", "walk"])
def test_scatter_and_wandering_alone_are_no_discounts(kind, size):
    rng = np.random.default_rng(12)
    logs = rng.uniform(-size, size, SHAPE) if kind == "uniform" else rng.normal(0, size, SHAPE)
    assert weights(logs.cumsum(axis=0) if kind == "walk" else logs).mean() < 0.02


def test_offers_fade_by_degrees_as_the_wandering_drowns_them():
    rng = np.random.default_rng(13)
    offers, walk = rng.random(SHAPE) < 0.3, rng.normal(size=SHAPE).cumsum(axis=0)
    found = np.array([weights(size * walk - 0.2 * offers)[offers].mean() for size in np.arange(0.02, 0.1, 0.002)])
    assert found[0] > 0.9 and found[-1] < 0.1 and np.abs(np.diff(found)).max() < 0.15


def test_a_step_lasts_only_if_both_prices_stood():
    logs = np.log(np.repeat([5.0, 5.5, 6.0, 5.2, 5.6], [10, 3, 14, 9, 2]))[:, None, None]
    steps = lasting_steps(logs, logs > 0, 6).ravel()
    assert steps[27] == pytest.approx(np.log(5.2 / 6)) and not steps[36]
    assert set(np.flatnonzero(steps)) == {27}
