"""Seeded shelves, demands and rules, and an enumeration that shares no code with the search."""

import numpy as np

from pbexp.advice.rules import Shelf


def shelf_of(current, costs=None, *, items=None, fixed=(), groups=None, decimals=2, seen=0.3):
    current = np.array(current, dtype=float)
    m = len(current)
    return Shelf(
        tuple(items or (chr(ord("A") + j) for j in range(m))),
        current,
        None if costs is None else np.array(costs, dtype=float),
        current * (1 - seen),
        current * (1 + seen),
        np.isin(np.arange(m), fixed),
        np.arange(m) if groups is None else np.array(groups),
        decimals,
    )


def demand(kind, current, rng):
    m = len(current)
    base, own = rng.uniform(50, 150, m), rng.uniform(1.3, 3.2, m)
    effects = rng.uniform(-0.2, 1.2, (m, m)) / max(m - 1, 1) * (1 - np.eye(m)) - np.diag(own)
    if kind == "power":
        return lambda prices: base * np.exp(np.log(prices / current) @ effects.T)
    if kind == "linear":
        return lambda prices: base * (1 + (prices / current - 1) @ effects.T)

    def logit(prices):
        appeal = base * np.exp(-1.3 * own * (prices / current - 1))
        return 1000 * appeal / (base.sum() / 2 + appeal.sum(axis=1, keepdims=True))

    return logit


def problem(seed, m, width):
    """A shelf, a demand, options, and their rules between items. Each item has about `width` prices."""
    rng = np.random.default_rng(seed)
    current = rng.uniform(3, 6, m).round(2)
    shelf = shelf_of(current, (current * rng.uniform(0.35, 0.7, m)).round(2))
    grid, gap = [({}, 0.01), ({"step": 0.05}, 0.05), ({"endings": ".29,.49,.79,.95,.99"}, 0.2)][rng.integers(3)]
    options = {"max_change": min(round(width * gap / 9, 3), 0.4), **grid}
    for name, value in {
        "min_margin": 0.25,
        "hold": "A",
        "max_changes": int(rng.integers(1, m + 1)),
        "keep": ["revenue", "units"][rng.integers(2)],
        "tax": 0.1,
    }.items():
        if rng.random() < (0.15 if name in ("hold", "min_margin") else 0.4):
            options[name] = value
    links = []
    for _ in range(rng.integers(4) if m > 1 else 0):
        i, j = rng.choice(m, 2, replace=False)
        sign = str(rng.choice([">=", "<=", "="], p=[0.45, 0.45, 0.1]))
        factor = round(current[i] / current[j] * (1 + options["max_change"] * rng.uniform(-0.5, 0.5)), 2)
        scaled = rng.random() < 0.6
        links.append((i, sign, j, factor, 0) if scaled else (i, sign, j, 1, round(current[i] - current[j], 1)))
    options["rules"] = [f"{shelf.items[i]} {sign} {a} * {shelf.items[j]} {b:+}" for i, sign, j, a, b in links]
    return shelf, demand(["logit", "power", "linear"][seed % 3], current, rng), options, links


def earnings(shelf, units, options, stack):
    return (units(stack) * (stack / (1 + options.get("tax", 0)) - shelf.costs)).sum(axis=1)


def allowed(shelf, units, options, links):
    """Every set of prices that obeys the options."""
    cents, menus = np.arange(1, 1500), []
    on_grid = np.isin(cents % 100, [29, 49, 79, 95, 99]) if "endings" in options else cents % 5 == 0
    for item, current, cost in zip(shelf.items, shelf.current, shelf.costs, strict=True):
        same, held = cents == round(100 * current), options.get("hold") == item
        fine = same if held else on_grid | (same & ("max_changes" in options)) | (not {"endings", "step"} & {*options})
        fine = fine & (np.abs(cents / 100 / current - 1) <= options["max_change"] + 1e-12)
        if "min_margin" in options:
            fine &= 1 - cost * (1 + options.get("tax", 0)) / (cents / 100) >= options["min_margin"] - 1e-12
        menus.append(cents[fine] / 100)
    stack = np.stack(np.meshgrid(*menus, indexing="ij"), axis=-1).reshape(-1, len(menus))
    for i, sign, j, factor, amount in links:
        gap = stack[:, i] - factor * stack[:, j] - amount
        stack = stack[{">=": gap >= -1e-9, "<=": gap <= 1e-9, "=": np.abs(gap) <= 0.005 + 1e-9}[sign]]
    stack = stack[(stack != shelf.current).sum(axis=1) <= options.get("max_changes", 99)]
    if "keep" in options:
        both = np.vstack([stack, shelf.current])
        kept = (units(both) * (both if options["keep"] == "revenue" else 1)).sum(axis=1)
        stack = stack[kept[:-1] >= kept[-1] * (1 - 1e-12)]
    return stack


def optimum(constraints, units):
    """The best prices within the range, without a grid."""
    from scipy.optimize import minimize

    def loss(prices):
        return -units(prices[None])[0] @ constraints.margins(prices)

    bounds = list(zip(constraints.lower, constraints.upper, strict=True))
    return minimize(loss, (constraints.lower + constraints.upper) / 2, bounds=bounds, tol=1e-12).x
