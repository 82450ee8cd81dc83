"""Today's price is a fact, or a question. The file's own past shows which."""

import numpy as np
import pandas as pd
import pytest

from pbexp import read_sales
from pbexp.panel.absences import sold_nothing
from pbexp.panel.panel import Panel
from pbexp.panel.standing import Standing
from tests.shops import BEST, VOLUMES, noisy, scattered, table


def frame_of(shares, **more):
    """All three items' prices are these shares of `BEST`."""
    prices = BEST * np.array(shares, dtype=float)[:, None]
    return table(prices, noisy(np.random.default_rng(3), VOLUMES * (prices / BEST) ** -2.2), **more)


def today(frame):
    sales = read_sales(frame, cost="cost")
    standing = Standing.of_sales(sales, np.ones(len(sales.stores), dtype=bool))
    return round(standing.current[0] / BEST[0], 3), standing.current_is[0]


OFFERS, LASTING_CUTS = ([1] * 7 + [0.75] * 3) * 7, ([1] * 9 + [0.75] * 11) * 4


@pytest.mark.parametrize(
    ("past", "expected"),
    [
        (OFFERS, (1, "regular")),
        (LASTING_CUTS, (0.75, "charged")),
        (OFFERS[:30] + LASTING_CUTS, (0.75, "doubtful")),
        ([1] * 60, (0.75, "doubtful")),
    ],
    ids=["offers", "lasting cuts", "both", "no precedent"],
)
def test_the_same_last_cut_is_read_by_what_became_of_earlier_ones(past, expected):
    assert today(frame_of(past + [1] * 9 + [0.75] * 2)) == expected


def test_a_cut_that_has_outlasted_every_offer_is_a_question_and_later_a_fact():
    assert today(frame_of(OFFERS + [1] * 9 + [0.75] * 5))[1] == "doubtful"
    assert today(frame_of(OFFERS + [1] * 9 + [0.75] * 7)) == (0.75, "charged")


def test_a_price_that_followed_its_cost_down_is_current():
    shares = np.array([1] * 150 + [0.6] * 18)
    assert today(frame_of(shares, every="D"))[1] == "doubtful"
    assert today(frame_of(shares, every="D", costs=BEST / 2 * shares[:, None])) == (0.6, "charged")


def test_a_price_that_is_back_after_a_long_flagged_offer_is_current():
    shares = np.array(OFFERS + [1] * 9 + [0.65] * 9 + [1])
    frame = frame_of(shares, promo=(shares[:, None] < 1) * 1)
    assert today(frame) == (1, "charged")
    assert (Panel.of(read_sales(frame)).regular.depth[-10:-1] < 0).all()


def test_a_new_price_is_a_question_where_new_prices_seldom_last_a_week():
    def stepping(days):
        return np.repeat(np.tile([1, 1.1, 1.21, 1.1], 200 // days // 4), days).tolist() + [1] * 40 + [1.1]

    assert today(frame_of(stepping(3), every="D")) == (1.1, "doubtful")
    assert today(frame_of(stepping(10), every="D")) == (1.1, "charged")


def test_one_stores_cut_leaves_the_chains_price_settled():
    chain = [frame_of([1] * 40 + [0.75 if store == 0 else 1] * 2).assign(store=store) for store in range(5)]
    assert today(pd.concat(chain)) == (1, "charged")


def test_rows_without_a_period_have_no_today():
    assert today(frame_of(LASTING_CUTS)) == (0.75, "charged")
    assert today(frame_of(LASTING_CUTS).drop(columns="date"))[1] == "doubtful"
    assert today(frame_of([1] * 30).drop(columns="date")) == (1, "charged")


@pytest.fixture
def stepping_prices():
    return scattered(np.random.default_rng(5), 16, 0.05).repeat(5, axis=0)


def panel_of(prices, units=None, **more):
    units = noisy(np.random.default_rng(6), VOLUMES * (prices / BEST) ** -1.3) if units is None else units
    return Panel.of(read_sales(table(prices, units, **more), cost="cost"))


def test_a_price_that_returns_to_an_earlier_level_is_left_as_it_was(stepping_prices):
    stepping_prices[14:55, 0] *= 0.6
    panel = panel_of(stepping_prices)
    assert not panel.findings
    np.testing.assert_allclose(panel.prices[:, 0], stepping_prices)


def test_the_range_seen_holds_only_prices_that_were_charged_since_a_step(stepping_prices):
    stepping_prices[:50, 0] *= np.where(np.arange(50) < 10, 0.45, 0.5)
    panel = panel_of(stepping_prices)
    assert [each.code for each in panel.findings] == ["price_stepped"]
    assert Standing.of(panel, np.ones(1, dtype=bool)).lowest[0] == pytest.approx(stepping_prices[51:, 0].min())


@pytest.mark.parametrize("sizes", [(1000, 800), ("1 kg", "800g")])
def test_a_pack_is_claimed_where_a_column_of_sizes_shows_it(stepping_prices, sizes):
    size = np.full(stepping_prices.shape, sizes[0], dtype=object)
    size[47:, 1] = sizes[1]
    panel = panel_of(stepping_prices, pack_size=size)
    (finding,) = panel.findings
    assert (finding.code, finding.items, finding.periods) == ("pack_changed", ("kiwi",), ("2022-01-24",))
    np.testing.assert_allclose(panel.prices[:, 0, 1], stepping_prices[:, 1] * np.where(np.arange(80) < 47, 0.8, 1))


def test_a_weight_that_changes_all_the_time_is_no_pack(stepping_prices):
    assert not panel_of(stepping_prices, weight=np.random.default_rng(7).integers(3, 9, (80, 3))).findings


def test_a_fall_in_price_and_cost_out_of_season_is_no_clearance(stepping_prices):
    units, fall = noisy(np.random.default_rng(8), np.tile(VOLUMES, (80, 1))), np.ones((80, 3))
    fall[-4:, 2], units[-4:, 2] = 0.78, units[-4:, 2] // 2
    assert panel_of(stepping_prices * fall, units).sheet.cleared.any()
    assert not panel_of(stepping_prices * fall, units, costs=BEST / 2 * fall).sheet.cleared.any()


def test_absent_rows_are_zeros_as_a_walk_through_each_series_finds_them():
    rng = np.random.default_rng(9)
    units = rng.poisson([0.3, 2, 9, 40], (50, 3, 4)).astype(float)
    units[(units == 0) | (rng.random(units.shape) < 0.3)] = np.nan
    units[20:23, 1] = np.nan
    expected = np.zeros(units.shape, dtype=bool)
    for store, item in np.ndindex(3, 4):
        opened = np.flatnonzero(~np.isnan(units[:, store]).all(axis=1))
        rows = np.flatnonzero(~np.isnan(units[opened, store, item]))
        rate = np.nansum(units[:, store, item]) / (rows[-1] - rows[0] + 1)
        for row, following in zip(rows, [*rows[1:], len(opened)], strict=True):
            expected[opened[row + 1 : following], store, item] = rate * (following - row - 1) <= 25
    assert 0 < expected.sum() < np.isnan(units).sum()
    np.testing.assert_array_equal(sold_nothing(units), expected)
