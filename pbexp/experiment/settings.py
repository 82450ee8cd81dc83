"""What a sweep computes. Anything left out takes the paper's value."""

import hashlib
import json
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, fields, replace
from itertools import product
from typing import Any

import numpy as np

from pbexp.bounds.interface import Tuning
from pbexp.bounds.table import CONFIDENCE, METHODS, MODELS, PAPER_METHODS, Level
from pbexp.common.checks import require_choice, require_number, require_whole
from pbexp.common.dialect import option
from pbexp.common.errors import InputError
from pbexp.common.plugins import Plugin, is_plugin, label_of
from pbexp.markets.linear import MARKETS
from pbexp.markets.synthetic import SHOP_MARKETS, Scenario

RECOMMEND = "recommend"
LEVELS = {name: method.level for name, method in METHODS.items()} | {RECOMMEND: replace(CONFIDENCE, grid=(0.9,))}
OWN_LEVEL = Level("level", -(10**12), 10**12, None, ())
# Shops get a user's defaults. There a width is a share of the mean price, and 0.1 is a third of the feasible range.
SHOP_LEVELS = {name: level.default or 0.1 for name, level in LEVELS.items()}
FITTING = ("model", "folds", "resamples")


@dataclass(frozen=True)
class Settings:
    """Field names are those of the flags, the config keys and the manifest.

    `levels` replaces a method's usual levels. `gamma` gives cross-validation's as total widths Γ, whatever m.

    An own method, market or model is a name such as `mine.py:band`, with its checksum in `code`. The code itself is in
    `plugins`, which settings that were read from a folder do not have. Nothing here loads it.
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
    model: str = "linear"
    folds: int = 5
    resamples: int | None = None
    code: Mapping[str, str] = field(default_factory=dict)
    plugins: tuple[Plugin, ...] = field(default=(), compare=False)

    def __post_init__(self) -> None:
        """Check every value, and put lists in one order, so that equal settings compare equal."""
        require_whole("runs", self.runs, 1, 10**9)
        m, n, delta, method = (listed(name, getattr(self, name)) for name in ("m", "n", "delta", "method"))
        own = sorted({name for name in method if _is_own(name)})
        self._check_fitting(own)
        for items, periods, noise_level, name in product(m, n, delta, method):
            if name not in own:
                require_choice("method", name, LEVELS)
            Scenario(items, periods, noise_level, 0, self.seed, self.noise, _built_in(self.market, "paper"))
            if periods < (needed := self.folds * (items + 1) if name == "cv" else items + 2):
                raise InputError(
                    f"n={periods} is too few periods for {name} with m={items}. Use {option('n', needed)} or more."
                )
        gamma = listed("gamma", self.gamma) if isinstance(self.gamma, np.ndarray) or self.gamma not in ((), []) else ()
        for width in gamma:
            require_number("gamma", width, 0)
        levels = checked_levels(self.levels, map(label_of, own))
        if gamma and "cv" in levels:
            raise InputError("gamma and levels.cv both set the widths for cv. Keep one of them.")
        method = (*own, *(name for name in LEVELS if name in method))  # own ones first, so that a fault shows soon
        vars(self).update(
            m=tuple(sorted(set(map(int, m)))),
            n=tuple(sorted(set(map(int, n)))),
            delta=_sorted_floats(delta),
            method=method,
            gamma=_sorted_floats(gamma),
            levels={name: levels[name] for name in map(label_of, method) if name in levels},
            code=dict(self.code),
        )

    def _check_fitting(self, own_methods: list[str]) -> None:
        require_choice("model", _built_in(self.model, "linear"), MODELS)
        Tuning(np.random.RandomState(0), folds=self.folds, resamples=self.resamples)  # which checks them
        if self.of_shops and (own_methods or not self.fits_as_the_paper):
            raise InputError(
                f"Shops take only the built-in methods, as a user gets them: no own method, {option('model')}, "
                f"{option('folds')} or {option('resamples')}. Leave those out, or use another {option('market')}."
            )

    @property
    def of_shops(self) -> bool:
        return isinstance(self.market, str) and self.market in SHOP_MARKETS

    @property
    def fits_as_the_paper(self) -> bool:
        """With its model, its folds and its resamples."""
        return all(getattr(self, name) == getattr(Settings, name) for name in FITTING)

    @property
    def stores_baselines(self) -> bool:
        """Those of a line in a linear market take no time to compute again, and need no one's own code."""
        return not self.of_shops and not (self.market in MARKETS and self.model == "linear")

    def find(self, role: str, name: str) -> str | Plugin:
        """The plug-in of this name, or else the name."""
        return next((each for each in self.plugins if (each.role, each.name) == (role, name)), name)

    def levels_of(self, method: str, m: int) -> tuple[float, ...]:
        if method == "cv" and self.gamma:
            return tuple(round(total / m, 12) for total in self.gamma)
        return self.levels.get(label_of(method)) or ((SHOP_LEVELS[method],) if self.of_shops else LEVELS[method].grid)

    def grid(self) -> list[tuple[int, int, float]]:
        return list(product(self.m, self.n, self.delta))

    def scenario(self, m: int, n: int, delta: float, run: int) -> Scenario:
        return Scenario(m, n, delta, run, self.seed, self.noise, self.find("market", self.market))

    def stored(self) -> dict[str, Any]:
        """For the manifest. What release 0.3 did not know is left out unless it is used, so that 0.3 reads the rest."""
        unused = {*FITTING, "code"} - set(self.differences(Settings()))
        return {name: value for name, value in self._values().items() if name not in unused}

    def differences(self, other: "Settings") -> dict[str, Any]:
        """This one's values that differ from the other's, the number of runs aside."""
        return {key: value for key, value in self._values().items() if key != "runs" and value != getattr(other, key)}

    def _values(self) -> dict[str, Any]:
        return {each.name: getattr(self, each.name) for each in fields(self) if each.compare}

    def folder_name(self) -> str:
        """A name made of what differs from the paper, such as `m5_delta0.5`. More runs go to the same folder."""
        changed = {key: value for key, value in self.differences(Settings()).items() if key != "code"}
        parts = [
            key
            + ("-" if key in ("method", "noise", "market", "model") else "")
            + "+".join(map(str, listed(key, value)))
            for key, value in changed.items()
            if key != "levels"
        ]
        name = "_".join(parts).replace(":", "-") or "paper-grid"
        if "levels" in changed or len(name) > 80:
            return f"{name[:80]}_{hashlib.sha256(json.dumps(changed).encode()).hexdigest()[:8]}"
        return name


def _is_own(name: object) -> bool:
    return isinstance(name, str) and is_plugin(name)


def _built_in(name: str, instead: str) -> str:
    """For checks that an own market or model passes as a built-in one does."""
    return instead if _is_own(name) else name


def listed(name: str, values: Any) -> tuple[Any, ...]:
    """One value or several, as a tuple."""
    values = values.tolist() if isinstance(values, np.ndarray) else values
    several = tuple(values) if isinstance(values, list | tuple | range) else (values,)
    if not several:
        raise InputError(f"{name} is an empty list. Give at least one value, or leave it out.")
    return several


def _sorted_floats(values: tuple[float, ...]) -> tuple[float, ...]:
    """To the 12 digits that the result files keep."""
    return tuple(sorted({float(f"{value:.12g}") for value in values}))


def checked_levels(levels: object, own_methods: Iterable[str]) -> dict[str, tuple[float, ...]]:
    if not isinstance(levels, Mapping):
        raise InputError("levels must be a table of lists, one a method, such as levels.quantile = [0.8, 0.9].")
    known, checked = LEVELS | dict.fromkeys(own_methods, OWN_LEVEL), {}
    for name, values in levels.items():
        require_choice("method", name, known)
        values = listed(f"levels.{name}", values)
        for value in values:
            known[name].check(value)
        checked[name] = _sorted_floats(values)
    return checked
