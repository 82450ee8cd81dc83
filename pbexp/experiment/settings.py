"""What a sweep computes. Anything left out takes the paper's value."""

import hashlib
import json
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field, replace
from itertools import product
from typing import Any

from pbexp.bounds.table import CONFIDENCE, METHODS, PAPER_METHODS, Level
from pbexp.common.checks import require_choice, require_number, require_whole
from pbexp.common.dialect import option
from pbexp.common.errors import InputError
from pbexp.markets.synthetic import SHOP_MARKETS, Scenario

FOLDS = 5
RECOMMEND = "recommend"
LEVELS = {name: method.level for name, method in METHODS.items()} | {RECOMMEND: replace(CONFIDENCE, grid=(0.9,))}
# Shops get a user's defaults. There a width is a share of the mean price, and 0.1 is a third of the feasible range.
SHOP_LEVELS = {name: level.default or 0.1 for name, level in LEVELS.items()}


@dataclass(frozen=True)
class Settings:
    """Field names are those of the flags, the config keys and the manifest.

    `levels` replaces a method's usual levels. `gamma` gives cross-validation's as total widths Γ, whatever m.
    """

    m: tuple[int, ...] = (5, 10)
    n: tuple[int, ...] = (300, 1000)
    delta: tuple[float, ...] = (0.25, 0.5, 0.75)
    method: tuple[str, ...] = PAPER_METHODS
    runs: int = 100
    seed: int | None = None
    noise: str = "per-item"
    market: str = "paper"
    gamma: tuple[float, ...] = ()
    levels: Mapping[str, tuple[float, ...]] = field(default_factory=dict)

    def __post_init__(self) -> None:
        """Check every value, and put lists in one order, so that equal settings compare equal."""
        require_whole("runs", self.runs, 1, 10**9)
        m, n, delta, method = (_listed(name, getattr(self, name)) for name in ("m", "n", "delta", "method"))
        for items, periods, noise_level, name in product(m, n, delta, method):
            _level_of(name)
            self.scenario(items, periods, noise_level, 0)
            if periods < (needed := FOLDS * (items + 1) if name == "cv" else items + 2):
                raise InputError(
                    f"n={periods} is too few periods for {name} with m={items}. Use {option('n', needed)} or more."
                )
        gamma = _listed("gamma", self.gamma) if self.gamma not in ((), []) else ()
        for width in gamma:
            require_number("gamma", width, 0)
        levels = _checked_levels(self.levels)
        if gamma and "cv" in levels:
            raise InputError("gamma and levels.cv both set the widths for cv. Keep one of them.")
        vars(self).update(
            m=tuple(sorted(set(m))),
            n=tuple(sorted(set(n))),
            delta=_sorted_floats(delta),
            method=tuple(name for name in LEVELS if name in method),
            gamma=_sorted_floats(gamma),
            levels={name: levels[name] for name in LEVELS if name in method and name in levels},
        )

    @property
    def of_shops(self) -> bool:
        return self.market in SHOP_MARKETS

    def levels_of(self, method: str, m: int) -> tuple[float, ...]:
        if method == "cv" and self.gamma:
            return tuple(round(total / m, 12) for total in self.gamma)
        return self.levels.get(method, (SHOP_LEVELS[method],) if self.of_shops else LEVELS[method].grid)

    def grid(self) -> list[tuple[int, int, float]]:
        return list(product(self.m, self.n, self.delta))

    def scenario(self, m: int, n: int, delta: float, run: int) -> Scenario:
        return Scenario(m, n, delta, run, self.seed, self.noise, self.market)

    def differences(self, other: "Settings") -> dict[str, Any]:
        """This one's values that differ from the other's, the number of runs aside."""
        return {key: value for key, value in asdict(self).items() if key != "runs" and value != getattr(other, key)}

    def folder_name(self) -> str:
        """A name made of what differs from the paper, such as `m5_delta0.5`. More runs go to the same folder."""
        changed = self.differences(Settings())
        parts = [
            key + ("-" if key in ("method", "noise", "market") else "") + "+".join(map(str, _listed(key, value)))
            for key, value in changed.items()
            if key != "levels"
        ]
        name = "_".join(parts) or "paper-grid"
        if "levels" in changed or len(name) > 80:
            return f"{name[:80]}_{hashlib.sha256(json.dumps(changed).encode()).hexdigest()[:8]}"
        return name


def _level_of(method: str) -> Level:
    require_choice("method", method, LEVELS)
    return LEVELS[method]


def _listed(name: str, values: Any) -> tuple[Any, ...]:
    listed = tuple(values) if isinstance(values, list | tuple) else (values,)
    if not listed:
        raise InputError(f"{name} is an empty list. Give at least one value, or leave it out.")
    return listed


def _sorted_floats(values: tuple[float, ...]) -> tuple[float, ...]:
    """To the 12 digits that the result files keep."""
    return tuple(sorted({float(f"{value:.12g}") for value in values}))


def _checked_levels(levels: object) -> dict[str, tuple[float, ...]]:
    if not isinstance(levels, Mapping):
        raise InputError("levels must be a table of lists, one a method, such as levels.quantile = [0.8, 0.9].")
    checked = {}
    for name, values in levels.items():
        listed = _listed(f"levels.{name}", values)
        for value in listed:
            _level_of(name).check(value)
        checked[name] = _sorted_floats(listed)
    return checked
