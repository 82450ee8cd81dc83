"""What, besides the calendar, customers met in each period: prices now and before, and the controls."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Literal, Self, TypeAlias

import numpy as np

from pbexp.common.arrays import Bools, Floats
from pbexp.demand.shop.assumptions import ASSUMED
from pbexp.demand.shop.movements import Movements
from pbexp.demand.shop.peaks import yearly_peaks
from pbexp.demand.shop.round_prices import STEP, RoundPrices
from pbexp.demand.shop.seasons import YEAR, has_seasons
from pbexp.demand.shop.shifts import ITEM_SHIFTS, STORE_SHIFTS, ItemMoves, store_moves
from pbexp.demand.shop.terms import Term
from pbexp.panel.cubes import laid_out
from pbexp.panel.panel import Panel
from pbexp.panel.promotions import is_flag
from pbexp.panel.tolerances import TOLERATED
from pbexp.sales.calendar import Calendar, in_other_years
from pbexp.sales.sales import Control

# How many periods back each part of the dip after a cheap period reaches.
DIP_REACH = {"day": (1, 7, 14, 28), "week": (1, 2, 4, 8), "period": (1, 2, 4, 8), "month": (1,)}
STRAY = "stray prices"

Role: TypeAlias = Literal["utility", "level", "timing"]


@dataclass(frozen=True, eq=False)
class Covariate:
    """Columns (period × store × item × column) and the terms whose coefficients multiply them. Zero is an ordinary day.

    What the first, shared, term adds to one item's `utility` may come out of the others' sales, while a `level` is
    its own affair. `timing` moves purchases between periods, so it adds where the others multiply. One that is
    made `of_prices` allows for the ways in which the shop's own prices mislead, which drawn prices have no need of.
    """

    title: str
    columns: Floats
    terms: tuple[Term, ...]
    role: Role = "level"
    of_prices: bool = False

    def role_of(self, term: Term) -> Role:
        return "level" if self.role == "utility" and term.own else self.role


@dataclass(frozen=True, eq=False)
class Conditions:
    """`price`, `depth` and `lasting` are as in `Movements`."""

    price: Floats
    depth: Floats
    lasting: Floats
    on_sale: Bools
    covariates: tuple[Covariate, ...] = ()

    @property
    def regular(self) -> Floats:
        return self.price - self.depth

    def for_drawn_prices(self) -> Self:
        """For prices that a trial or an instrument moved, which were neither a reaction to demand nor a slip."""
        return replace(self, covariates=tuple(each for each in self.covariates if not each.of_prices))

    def during(self, periods: Bools) -> Self:
        covariates = tuple(replace(each, columns=each.columns[periods]) for each in self.covariates)
        return type(self)(
            self.price[periods], self.depth[periods], self.lasting[periods], self.on_sale[periods], covariates
        )


def conditions_of(
    panel: Panel,
    shares: Floats,
    periods: Calendar,
    movements: Movements,
    on_sale: Bools,
    control_values: Mapping[str, Floats],
) -> Conditions:
    covariates = (
        *dip(panel, movements.price, periods),
        *stray_prices(panel, movements),
        *round_prices(panel, movements),
        *item_shifts(panel, periods),
        *seasonal_prices(panel, periods),
        *peaks(panel, periods),
        *packs(panel, periods),
        *store_shifts(panel, shares, periods),
        *openings(panel, periods),
        *range_on_sale(panel, on_sale, shares),
        *controls(panel, control_values),
    )
    return Conditions(movements.price, movements.depth, movements.lasting, on_sale, covariates)


def dip(panel: Panel, price: Floats, periods: Calendar) -> Iterator[Covariate]:
    """The post-promotion dip (6): a part of what a low price adds to one period is missing from the next ones.

    Each column is the share by which this period's price sells more than those of an earlier stretch did. So it is
    zero once a price has lasted, whatever that price. A second set lets deep cuts borrow more than in proportion.
    """
    reaches = [reach for reach in DIP_REACH.get(periods.unit, ()) if reach < len(panel.prices) / 8]
    if not reaches:
        return

    def leads(elasticity: float) -> Floats:
        def over(lag: int) -> Floats:
            earlier = price[(np.searchsorted(periods.steps, periods.steps - lag, "right") - 1).clip(0)]
            return -np.expm1((elasticity * (earlier - price)).clip(max=ASSUMED.most_lift))

        stretches = zip([0, *reaches], reaches, strict=False)
        return np.stack([sum(map(over, range(near + 1, far + 1))) / (far - near) for near, far in stretches], axis=-1)

    plain, sds = leads(panel.rough_elasticity), np.array(ASSUMED.dip_sds[: len(reaches)])
    of_deep_cuts = leads(2 * panel.rough_elasticity) / 2 - plain
    shared = Term("dip", np.tile(sds, 2), 2 * len(reaches), spike=ASSUMED.covariate_spike)
    yield Covariate("stockpiling", np.concatenate([plain, of_deep_cuts], axis=-1), (shared,), "timing")


def stray_prices(panel: Panel, movements: Movements) -> Iterator[Covariate]:
    """A small, passing move of a recorded price may be one that the shelf never made: an average, a coupon, a slip.

    Customers do not answer those, so demand would seem too weak, and rises too good. This gives such moves a response
    of their own. It leaves the elasticity to the deep discounts and the lasting changes, if they tell another story.
    """
    if panel.sales.calendar.days is not None:
        term = Term.normal(STRAY, ASSUMED.stray_response, spike=ASSUMED.stray_spike)
        yield Covariate(STRAY, movements.small[..., None], (term,), "utility", of_prices=True)


def round_prices(panel: Panel, movements: Movements) -> Iterator[Covariate]:
    """An item's sales may be on another level on the other side of a round price."""
    if (found := RoundPrices.of(panel)).any:
        crossed = found.crossed(panel.reference * np.exp(movements.price))
        yield Covariate("round prices", crossed[..., None], (STEP,), of_prices=True)


def item_shifts(panel: Panel, periods: Calendar) -> Iterator[Covariate]:
    """An item's demand may shift at its largest moves of price: a rival came, its season did, or its pack shrank."""
    moves = ItemMoves.of(panel)
    if moves.changes.any():
        term = Term(ITEM_SHIFTS, 1.0, moves.changes.shape[1], own=True, learnt="each")
        yield Covariate(ITEM_SHIFTS, moves.columns(periods)[:, None], (term,), of_prices=True)


def seasonal_prices(panel: Panel, periods: Calendar) -> Iterator[Covariate]:
    """The prices that other years had at this time of year.

    Prices that follow the season mark peaks too sharp for the waves. With this beside them, only a price that
    departs from other years' counts as evidence of the effect of price.
    """
    past, days = panel.sales.calendar.days, periods.days
    if panel.timeless or past is None or days is None or not has_seasons(panel.sales.calendar):
        return
    logs = np.log(panel.prices).mean(axis=1)
    line = np.column_stack([np.ones(len(past)), (past - past.mean()) / YEAR])
    unusual = logs - line @ np.linalg.lstsq(line, logs, rcond=None)[0]
    unusual -= np.median(unusual, axis=0)
    # The scatter of ordinary prices would blur the mark that a yearly sale leaves, so that gets a column without it.
    marked = (
        np.sign(unusual) * (np.abs(unusual) > np.maximum(3 * np.median(np.abs(unusual), axis=0), TOLERATED.deep)) / 3
    )
    nearest, known = in_other_years(panel.sales.calendar, periods)
    shares = known / known.sum(axis=1, keepdims=True).clip(1)
    own = np.stack(
        [np.einsum("ty,tyj->tj", shares, each[nearest] - each.mean(axis=0)) for each in (unusual, marked)], -1
    )
    columns = np.concatenate(np.broadcast_arrays(own, own.mean(axis=1, keepdims=True)), axis=-1)
    term = Term("seasonal prices", ASSUMED.seasonal_prices_sd, 4, spike=ASSUMED.covariate_spike)
    yield Covariate("season", columns[:, None], (term,))


def peaks(panel: Panel, periods: Calendar) -> Iterator[Covariate]:
    """The height of a peak that comes every year, and is too sharp for the waves. Each item may scale it."""
    past = panel.sales.calendar
    if not panel.timeless and has_seasons(past) and yearly_peaks(panel.sheet, past).any():
        term = Term("yearly peaks", ASSUMED.peak_sd, mean=1.0, own=True)
        yield Covariate("season", yearly_peaks(panel.sheet, periods)[:, None, :, None], (term,))


def packs(panel: Panel, periods: Calendar) -> Iterator[Covariate]:
    """The time before an item's pack changed has a level of its own."""
    if panel.sheet.packs:
        changes = [panel.sheet.packs.get(item, -np.inf) for item in range(len(panel.sales.items))]
        earlier = (periods.steps[:, None] < changes).astype(float)
        yield Covariate(
            "large steps", earlier[:, None, :, None], (Term("earlier pack", ASSUMED.earlier_pack_sd, own=True),)
        )


def store_shifts(panel: Panel, shares: Floats, periods: Calendar) -> Iterator[Covariate]:
    """A store's trade may shift in proportion to a move of all its prices against the other stores'."""
    past = panel.sales.calendar
    if len(panel.sales.stores) > 1 and not panel.timeless and past.days is not None:
        moves = store_moves(panel, shares)
        if np.abs(moves).max() > TOLERATED.same:
            columns = moves[np.searchsorted(past.steps, periods.steps).clip(max=len(past) - 1), :, None, None]
            yield Covariate(
                STORE_SHIFTS, columns, (Term(STORE_SHIFTS, ASSUMED.shift_sd, learnt="together"),), of_prices=True
            )


def openings(panel: Panel, periods: Calendar) -> Iterator[Covariate]:
    """The trade of a new store or item takes months to build or settle, and often has an opening offer meanwhile."""
    past, days, firsts = panel.sales.calendar.days, periods.days, panel.on_sale.argmax(axis=0)
    if not panel.timeless and past is not None and days is not None and (is_new := firsts > TOLERATED.recent).any():
        ages = (days[:, None, None] - past[firsts]).clip(0)
        columns = is_new[..., None] * np.exp(-ages[..., None] / np.array(ASSUMED.opening_days))
        yield Covariate("launches", columns, (Term("openings", ASSUMED.opening_sd, len(ASSUMED.opening_days)),))


def range_on_sale(panel: Panel, on_sale: Bools, shares: Floats) -> Iterator[Covariate]:
    """The share of the volume that is on sale, against today's: a launch takes sales from the other items."""
    if (panel.on_sale != panel.on_sale[-1]).any():
        change = on_sale @ shares - panel.on_sale[-1] @ shares
        terms = (Term("range", ASSUMED.launch_sd),)
        yield Covariate("launches", change[..., None, None], terms)


def controls(panel: Panel, values: Mapping[str, Floats]) -> Iterator[Covariate]:
    """The file's controls at these values, in which NaN stands for an ordinary day."""
    for name, control in panel.sales.controls.items():
        past = laid_out(panel.sales, control.values)
        if len(np.unique(control.values[~np.isnan(control.values)])) < 2:
            continue
        columns = _coded(control, past, values[name])
        size, differs = columns.shape[-1], np.fmax.reduce(past, axis=2) > np.fmin.reduce(past, axis=2)
        terms = (
            Term(f"control {name}", ASSUMED.control_sd, size),
            Term(f"each item's {name}", ASSUMED.control_of_each_sd, size, own=True, learnt="together"),
        )
        yield Covariate(name, columns, terms, "utility" if differs.any() and control.levels is None else "level")


def _coded(control: Control, past: Floats, values: Floats) -> Floats:
    """A flag from off; a category against its usual mix; a number from its recent level, in standard deviations."""
    known = control.values[~np.isnan(control.values)]
    if control.levels is not None:
        counts = np.bincount(known.astype(int))
        common = np.argsort(-counts, kind="stable")[: ASSUMED.most_levels]
        return np.where(np.isnan(values)[..., None], 0, (values[..., None] == common) - counts[common] / len(known))
    if is_flag(control):
        return np.nan_to_num(values / known[known > 0].mean())[..., None]
    if known.min() > 0:
        past, values = np.log(past), np.log(np.where(values > 0, values, np.nan))
    weights = np.exp((np.arange(len(past)) - len(past)) / max(TOLERATED.recent, len(past) / 50))[
        :, None, None
    ] * ~np.isnan(past)
    recent = (weights * np.nan_to_num(past)).sum(axis=0) / weights.sum(axis=0).clip(1e-300)
    scale = np.sqrt(np.nanmean((past - recent) ** 2))
    return np.nan_to_num((values - recent) / max(3 * scale, 1e-9))[..., None]
