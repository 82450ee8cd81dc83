"""The best prices in a space for an objective that is a sum of curves, one for each item, by HiGHS.

Each price is a weighted mean of that item's `points`, and the objective is the same mean of its `values`. The price is
also either the current one, or a whole number of the grid's periods plus one of its endings.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from pbexp.advice.rules.highs import Solution, maximise
from pbexp.advice.rules.space import Space
from pbexp.common.arrays import Floats

NODES = 200  # a limit on work rather than time, so that every run gives the same prices
FINE = 2e-5  # a grid whose period is a smaller share of the price is rounded to afterwards
SHORTFALL = 1e3  # the weight of falling short of what is to be kept, against the objective


@dataclass(frozen=True, eq=False)
class Curves:
    """Arrays of points × items. The first point is the current price, and serves only an item that keeps it.

    `slacks` has one such array for each --keep, whose sum over the items should not be negative.
    """

    points: Floats
    values: Floats
    slacks: Floats | None = None


def solve(
    space: Space, curves: Curves, on_grid: bool = True, gap: float = 1e-6, nodes: int | None = NODES
) -> Floats | None:
    """Prices whose objective is within a share `gap` of the best, if any. Unless `on_grid`, they are only rounded."""
    found = _run(
        space, curves, on_grid, on_grid or space.most_changes is not None, mip_rel_gap=gap, mip_max_nodes=nodes
    )
    if found is None:
        return None
    weights = found.x[: curves.points.size].reshape(curves.points.shape)
    stays = (found.x[-len(space.current) :] > 0.5) & (space.most_changes is not None)
    part = space.within(np.where(stays, space.current, 0), np.where(stays, space.current, np.inf))
    return None if part is None else part.raised(part.rounded((weights * curves.points).sum(axis=0)))


def ceiling(space: Space, curves: Curves) -> float:
    """The best objective if nothing had to be whole."""
    found = _run(space, curves, whole_prices=False, whole_changes=False)
    return -np.inf if found is None else found.value


def _run(
    space: Space, curves: Curves, whole_prices: bool, whole_changes: bool, **options: float | None
) -> Solution | None:
    from scipy import sparse

    (k, m), grid, floors = curves.points.shape, space.grid, space.floors
    e, unit, eye = len(grid.endings), sparse.diags(1 / space.current), sparse.identity(m, format="csr")
    price = sparse.hstack([sparse.diags(row) for row in curves.points], format="csr")
    whole = whole_prices & (grid.period > FINE * space.current)
    # HiGHS takes a tiny coefficient for zero, so a price that need not be whole is counted in current prices.
    period = np.where(whole, grid.period, space.current)
    most_periods = np.floor(space.high / period) + 1
    excess = sparse.diags(1 / space.current[floors.over]) @ (
        price[floors.over] - sparse.diags(floors.factor) @ price[floors.under]
    )
    endings = sparse.hstack([ending * unit for ending in grid.endings])
    slacks = np.zeros((0, k * m)) if curves.slacks is None else curves.slacks.reshape(-1, k * m)
    least_stays = 0 if space.most_changes is None else m - space.most_changes
    rows: list[tuple[list[Any], Any, Any]] = [  # over the weights, periods, endings, shortfalls and stays
        ([sparse.hstack([eye] * k), None, None, None, None], np.ones(m), 1),
        ([-unit @ price, sparse.diags(period) @ unit, endings, None, eye], np.zeros(m), 0),
        ([None, None, sparse.hstack([eye] * e), None, eye], np.ones(m), 1),
        ([None, eye, None, None, sparse.diags(most_periods)], np.zeros(m), most_periods),
        ([sparse.eye(m, k * m), None, None, None, -eye], np.zeros(m), 0),
        ([None, None, None, None, np.ones((1, m))], np.full(1, least_stays), np.inf),
        ([slacks, None, None, np.eye(len(slacks)), None], np.zeros(len(slacks)), np.inf),
        ([excess, None, None, None, None], floors.amount / space.current[floors.over], np.inf),
    ]
    can_stay = space.may_stay & (space.low <= space.current) & (space.current <= space.high)
    can_stay &= whole_changes or space.most_changes is not None
    columns: list[tuple[int, Any, Any, Any]] = [  # their number, gain, upper bound and whether they are whole
        (k * m, curves.values.ravel(), 1, False),
        (m, 0, most_periods, whole),
        (e * m, 0, 1, np.tile(whole, e)),
        (len(slacks), -SHORTFALL, np.inf, False),
        (m, 0, can_stay, whole_changes),
    ]
    gain, upper, integral = (np.concatenate([np.full(it[0], it[n], float) for it in columns]) for n in (1, 2, 3))
    lower = np.zeros_like(upper)
    lower[k * m : k * m + m] = np.where(whole, 0, -grid.period / period)
    matrix = sparse.bmat([[None if it is None else sparse.coo_matrix(it) for it in blocks] for blocks, _, _ in rows])
    least = np.concatenate([low for _, low, _ in rows])
    most = np.concatenate([np.full(len(low), high, float) for _, low, high in rows])
    return maximise(gain, (lower, upper), integral > 0, matrix, (least, most), **options)
