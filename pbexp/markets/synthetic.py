"""One synthetic history: its random stream, its market and its noise."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np
from numpy.random import RandomState

from pbexp.common.arrays import Floats
from pbexp.common.checks import MAX_SEED, require_choice, require_number, require_whole
from pbexp.common.dialect import option
from pbexp.common.errors import InputError
from pbexp.common.plugins import Plugin, label_of, name_or_plugin
from pbexp.markets import shops
from pbexp.markets.curved import CurvedTruth, UnitsAt, curved
from pbexp.markets.linear import MARKETS, P_MAX, P_MIN, prices_and_shocks
from pbexp.markets.own import own_market
from pbexp.markets.truth import Truth
from pbexp.sales.history import MAX_ITEMS, History, check_size

NOISES = ("per-item", "shared")
FAR = "-far"  # ends the name of a market of shops whose prices are far from the best
_STUDIED = (*shops.KINDS, *shops.MISHAPS)
_NEAR = {f"shop-{kind}": (kind,) for kind in shops.ALL_KINDS} | {"shops": _STUDIED}
SHOP_MARKETS = _NEAR | {
    name + FAR: tuple(kind for kind in kinds if kind != "settled")
    for name, kinds in _NEAR.items()
    if name != "shop-settled"
}


@dataclass(frozen=True)
class Scenario:
    """Everything that decides a synthetic history: `m` items, `n` periods and the noise level δ (Eq. 19).

    In a market of shops, `n` counts weeks and δ is the noise in log units.
    """

    m: int
    n: int
    delta: float
    run: int = 0
    seed: int | None = None
    noise: str = "per-item"
    market: str | Plugin = "paper"

    def __post_init__(self) -> None:
        require_whole("m", self.m, 1, MAX_ITEMS)
        require_whole("n", self.n, 1)
        check_size(self.n, self.m)
        require_number("delta", self.delta, 0, 1000)
        require_whole("run", self.run, 0, 10**9)
        if self.seed is not None:
            require_whole("seed", self.seed, 0, MAX_SEED)
        require_choice("noise", self.noise, NOISES)
        if not isinstance(self.market, Plugin):
            require_choice("market", self.market, [*MARKETS, "curved", *SHOP_MARKETS])
        if self.market in SHOP_MARKETS:
            shops.check_size(self.m, self.n, self.delta)
            if self.noise != "per-item":
                raise InputError(
                    f"Shops have noise of their own, partly common to their items. Leave out {option('noise')}."
                )

    def __str__(self) -> str:
        return f"{label_of(self.market_name)} market, m={self.m}, n={self.n}, delta={self.delta:g}, run {self.run}"

    @property
    def market_name(self) -> str:
        return self.market if isinstance(self.market, str) else self.market.name

    def stream(self) -> RandomState:
        """The authors' stream for this run or, with a seed, one that no other scenario's overlaps."""
        if self.seed is None:
            return RandomState(int(10 * self.delta) + self.run + (0 if self.m == 5 else self.m))
        key = (self.m, self.n, round(self.delta * 1e6), self.run, *label_of(self.market_name).encode())
        return RandomState(np.random.SeedSequence(self.seed, spawn_key=key).generate_state(8))

    def by_kind(self) -> dict[str, "Scenario"]:
        """One scenario for each kind of shop in the market."""
        ending = FAR * self.market_name.endswith(FAR)
        return {kind: replace(self, market=f"shop-{kind}{ending}") for kind in SHOP_MARKETS[self.market_name]}

    def shop(self, rng: RandomState) -> shops.Shop:
        kind, *others = SHOP_MARKETS[self.market_name]
        if others:
            raise InputError(f"The market {self.market!r} is every kind of shop. Name one, such as shop-seasonal.")
        return shops.simulate(kind, self.m, self.n, self.delta, rng, far=self.market_name.endswith(FAR))

    def simulate(self, rng: RandomState) -> tuple[History, Truth | CurvedTruth]:
        if self.market in SHOP_MARKETS:
            raise InputError(f"A shop is more than a history. Write one with `pbexp generate --market {self.market}`.")
        if self.market_name in MARKETS:
            market = MARKETS[self.market_name](self.m, self.n, rng)
            expected = market.truth.intercepts + np.einsum("tk,jk->tj", market.prices, market.truth.slopes)  # no BLAS
            return History(market.prices, self._with_noise(expected, market.shocks, market.volumes)), market.truth
        units_at = own_market(self.market, self.m, rng) if isinstance(self.market, Plugin) else curved(self.m, rng)
        prices, shocks = prices_and_shocks(self.m, self.n, rng)
        truth = CurvedTruth(units_at, np.full(self.m, P_MIN), np.full(self.m, P_MAX))
        return History(prices, self._with_noise(units_at(prices), shocks, np.ones(self.m))), truth

    def _with_noise(self, expected: Floats, shocks: Floats, volumes: Floats) -> Floats:
        squares = (expected / volumes) ** 2
        if self.noise == "shared":  # Eq. 18-19: one shock a period, and one σ
            noise = np.sqrt(squares.mean()) * shocks[:, :1]
        else:  # the authors' program: a shock for each item, and a σ for each period
            noise = np.sqrt(squares.mean(axis=1, keepdims=True)) * shocks
        return expected + self.delta * noise * volumes


def generate(
    m: int,
    n: int,
    delta: float,
    *,
    run: int = 0,
    seed: int | None = None,
    noise: str = "per-item",
    market: str | Callable[[int, RandomState], UnitsAt] = "paper",
) -> tuple[History, Truth | CurvedTruth]:
    """A synthetic history and the truth behind it. Without `seed`, run r is the authors' run r.

    `market` is a name, or your own as `sweep` takes it.
    """
    scenario = Scenario(m, n, delta, run, seed, noise, name_or_plugin("market", market))
    return scenario.simulate(scenario.stream())


def wide_lines(history: History) -> Iterator[str]:
    """The lines of a wide CSV file, with every digit."""
    yield ",".join(f"{kind}_{item}" for kind in ("price", "demand") for item in history.items) + "\n"
    for row in np.hstack([history.prices, history.units]):
        yield ",".join(map(repr, row.tolist())) + "\n"
