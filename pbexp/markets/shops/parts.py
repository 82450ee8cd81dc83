"""The things that make a shop harder to read than a plain one. Each takes a weekly world and returns another."""

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.random import RandomState

from pbexp.common.arrays import Floats
from pbexp.markets.shops.paths import WEEKS_A_YEAR, held, persistent, shocks, stepping
from pbexp.markets.shops.world import World, occasions


def _following(world: World, signal: Floats, rng: RandomState) -> World:
    """Regular prices take up the signal about once a month."""
    reviews = occasions(12, world.past, world.markup.shape[1], rng)
    return replace(world, markup=world.markup + held(signal, reviews))


def displays(world: World, rng: RandomState) -> World:
    """Seven discounts in ten come with a display, and a few displays without one."""
    periods, m = world.markup.shape
    display = rng.uniform(size=(periods, 1, m)) < np.where(world.discount > 0, 0.7, 0.02)
    return replace(world, display=display.astype(np.float64))


def seasons(world: World, rng: RandomState) -> World:
    """A broad high season and a short peak, felt more by some items than others. Prices are higher in both."""
    m = world.markup.shape[1]
    angle = 2 * np.pi * np.arange(len(world.dates))[:, None] / WEEKS_A_YEAR
    high, peak = rng.uniform(0, 2 * np.pi, 2)
    broad = np.exp(1.5 * (np.cos(angle - high - rng.normal(0, 0.3, m)) - 1))
    short = np.exp(25 * (np.cos(angle - peak) - 1))
    season = np.exp((0.7 * broad + 0.35 * short) * rng.uniform(0.5, 1.3, m))
    season /= season[:52].mean(axis=0)
    return _following(replace(world, swing=world.swing * season[:, None]), 0.3 * np.log(season), rng)


def inflation(world: World, rng: RandomState) -> World:
    """Money loses 4-10% a year, which prices make up at their reviews, and the shop grows by 5-15%."""
    years = (np.arange(len(world.dates))[:, None] - (world.past - 1)) / WEEKS_A_YEAR
    money, growth = rng.uniform(0.04, 0.1) * years, rng.uniform(0.05, 0.15) * years
    return replace(
        world,
        money=np.exp(money),
        level=world.level * np.exp(growth[:, None]),
        markup=world.markup + held(money, world.reviews),
        cost=world.cost + money,
    )


def stockpiling(world: World, rng: RandomState) -> World:
    """Customers buy ahead when a price falls, and less in the weeks after."""
    return replace(world, hoarding=rng.uniform(1, 2))


def sell_outs(world: World, rng: RandomState) -> World:
    """The shop stocks about half as much again as it foresees, which is often too little for a discount."""
    return replace(world, cover=1.5 * shocks(world.level.shape, 0.15, rng))


def rival(world: World, rng: RandomState) -> World:
    """A rival's prices move our demand, and our prices follow them."""
    m = world.markup.shape[1]
    theirs = stepping(occasions(6, world.past, m, rng), 0.07, rng)
    level = world.level * np.exp(rng.uniform(0.8, 1.6, m) * theirs)[:, None]
    world = replace(world, level=level, controls={**world.controls, "competitor_price": np.exp(theirs)})
    return _following(world, 0.6 * theirs, rng)


def gaps(world: World, rng: RandomState) -> World:
    """A store sits out one promotion in ten. Some stores' records start late, and weeks and single entries are lost."""
    periods, stores, _ = shape = world.level.shape
    joins = rng.uniform(size=shape) < 0.9
    starts = (rng.uniform(size=stores) < 0.25) * rng.uniform(0, 0.5, stores) * world.past
    kept = (rng.uniform(size=(periods, stores)) > 0.04) & (np.arange(periods)[:, None] >= starts)
    recorded = kept[:, :, None] & (rng.uniform(size=shape) > 0.01)
    recorded[world.past - 1 :] = True
    return replace(world, discount=world.discount * joins, display=world.display * joins, recorded=recorded)


def launches(world: World, rng: RandomState) -> World:
    """A third of the items come late, take customers from the others, and need some weeks to become known."""
    m = world.markup.shape[1]
    late = rng.permutation(m) < m // 3
    age = np.arange(len(world.dates))[:, None] - np.floor(rng.uniform(0.25, 0.7, m) * world.past)
    known = np.where(late, 1 - 0.5 * np.exp(-np.maximum(age, 0) / 4), 1)
    return replace(world, listed=~late | (age >= 0), level=world.level * known[:, None])


def hidden_demand(world: World, rng: RandomState) -> World:
    """Prices follow a persistent shock to demand that no column shows, and a wholesale cost that demand ignores."""
    periods, m = world.markup.shape
    spread = 0.2
    shock = persistent((periods, m), spread, 0.9, rng)
    wholesale = stepping(occasions(8, world.past, m, rng), 0.08, rng)
    swing = world.swing * np.exp(shock - spread**2 / 2)[:, None]
    world = replace(world, swing=swing, cost=world.cost + wholesale, markup=world.markup + 0.6 * wholesale)
    return _following(world, 0.4 * shock, rng)


def no_discounts(world: World, rng: RandomState) -> World:
    """Only regular prices move."""
    return replace(world, discount=np.zeros_like(world.discount))


def some_discounts(world: World, rng: RandomState) -> World:
    """One shop in four has no discounts, and the others keep from a fifth to all of them, so evidence is often thin."""
    periods, m = world.markup.shape
    share = (rng.uniform() > 0.25) * rng.uniform(0.2, 1)
    return replace(world, discount=world.discount * (rng.uniform(size=(periods, 1, m)) < share))


def weekdays(world: World, rng: RandomState) -> World:
    """Each week becomes seven days, Saturday to Friday. Weekends are busier and 5-10% dearer. This part comes last."""
    m = world.markup.shape[1]
    days = np.arange(7 * len(world.dates))
    weekly = {name: value for name, value in vars(world).items() if isinstance(value, np.ndarray)}
    daily: dict[str, Any] = {name: values.repeat(7, axis=0) for name, values in weekly.items()}
    weekend = np.arange(7)[:, None] < 2
    busy = np.exp(weekend * rng.uniform(0.3, 0.7, m) + rng.normal(0, 0.1, (7, 1)))
    daily["dates"] = world.dates[0] + (days - 2) * np.timedelta64(1, "D")
    daily["swing"] *= (busy / busy.mean(axis=0))[days % 7, None]
    daily["markup"] += (weekend * rng.uniform(0.05, 0.1, m))[days % 7]
    controls = {name: values.repeat(7, axis=0) for name, values in world.controls.items()}
    return replace(world, past=7 * world.past, controls=controls, **daily)
