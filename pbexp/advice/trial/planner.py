"""From a recommendation to the trial that would best put it to the test."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from pbexp.advice.cautions import UNEVEN, about_sales
from pbexp.advice.market import Market
from pbexp.advice.recommendation import Recommendation
from pbexp.advice.rules import Constraints, Rules, decimals_of
from pbexp.advice.rules.constraints import CENTS
from pbexp.advice.trial.layout import FEWEST_RUNS, Spells, draw_signs, periods_a_week
from pbexp.advice.trial.outlook import Belief, Outlook, Reach
from pbexp.advice.trial.rehearsal import Rehearsal
from pbexp.advice.trial.trial import HORIZON_WEEKS, Trial
from pbexp.common.arrays import Bools, Floats
from pbexp.common.errors import InputError

WEEKS = (4, 8, 16, 24, 36, 52)  # the lengths that are compared
NEARLY = 0.9  # a shorter trial is preferred if it is worth this share of the best
SPELL_WEEKS, SPELL_WEEKS_WITH_STOCKPILING = 2, 4
FAINTEST, TYPICAL = 0.04, 0.1  # swings, in logs of a price. Much wider ones measure the shape as well as the slope


@dataclass(frozen=True, eq=False)
class Planner:
    """For the price list of `advice`, which was made under `rules`."""

    advice: Recommendation
    rules: Rules
    seed: int

    def trial(self, periods: int | None = None) -> Trial:
        """Of so many periods, or else the shortest that is worth nearly as much as any."""
        if periods is not None:
            return self.judged(*self.drawn(periods))
        lengths = sorted(
            {max(round(weeks * self._a_week), 2) for weeks in WEEKS if weeks * len(self._sizes) >= FEWEST_RUNS}
        )
        trials = [self.judged(*self.drawn(length)) for length in lengths]
        best = max(trial.worth for trial in trials)
        return next(trial for trial in trials if trial.worth >= min(best, NEARLY * best))

    def drawn(self, periods: int) -> tuple[Spells, Floats]:
        """The spells, and their prices as spell × store × item."""
        model, constraints = self._market.model, self._constraints
        leaders, group = np.unique(constraints.groups, return_inverse=True)
        members = (group == np.arange(len(leaders))[:, None]) & self._free
        members = members[members.any(axis=1)]
        weeks = SPELL_WEEKS_WITH_STOCKPILING if model.belief_in("dip") > 0.5 else SPELL_WEEKS
        spells = Spells.of(model.past.panel.sales.calendar, periods, weeks, len(self._sizes), len(members))
        signs = draw_signs(spells, self._sizes @ members.T, np.random.default_rng(self.seed)) @ members
        swings = self._swings(signs[spells.numbers], members) @ members
        wanted = constraints.shelf.current * np.exp(signs * swings)
        lists, places = np.unique(wanted.reshape(-1, len(swings)), axis=0, return_inverse=True)
        prices = constraints.nearest(lists)[places.ravel()].reshape(wanted.shape)
        if not np.ptp(prices, axis=(0, 1)).any():
            raise InputError("The rules round every trial price back to one. Allow a finer --step or more --endings.")
        return spells, prices

    def judged(self, spells: Spells, prices: Floats) -> Trial:
        """With what these prices should cost and teach."""
        market, free, answer, beliefs = self._market, self._free, self.advice.answer, self._beliefs
        current, shares = market.constraints.shelf.current, self._sizes.sum(axis=1) / self._sizes.sum()
        lists = np.vstack([current, prices.reshape(-1, len(current))])
        earnings = np.mean([belief.earnings(lists) for belief in beliefs], axis=0)
        cost = spells.lengths @ (earnings[0] - earnings[1:].reshape(prices.shape[:2])) @ shares

        moves = np.log(prices / current)
        advised, low, high = np.log(
            np.array([answer.prices, market.constraints.lower, market.constraints.upper]) / current
        )
        low, high = np.minimum(low, moves.min(axis=(0, 1))), np.maximum(high, moves.max(axis=(0, 1)))
        reach, covariance = (
            Reach(advised[free], low[free], high[free]),
            self._rehearsal.covariance(moves[spells.numbers]),
        )
        outlooks = [each.after(covariance, reach, answer.level, np.random.default_rng(self.seed)) for each in beliefs]
        outlook = Outlook(*(np.mean(values, axis=0) for values in zip(*outlooks, strict=True)))
        widths = (answer.upper - answer.lower) / current
        later = widths.copy()
        later[free] = outlook.widths
        anyway = np.mean([each.gains(each.shops, reach.start) for each in beliefs]) * self.advice.uplift.supported
        horizon, scale = HORIZON_WEEKS * self._a_week, self._rehearsal.earnings
        sales = market.model.past.panel.sales
        return Trial(
            items=sales.items,
            stores=tuple(np.array(sales.stores, dtype=object)[self._stores]),
            stocked=self._sizes > 0,
            spells=spells,
            prices=prices,
            current=current,
            objective=answer.objective,
            earnings=scale,
            cost=float(cost),
            benefit=scale * float(outlook.gain * max(horizon - len(spells.numbers), 0) - anyway * horizon),
            widths=np.where(market.constraints.shelf.fixed & free, np.nan, widths),
            later_widths=later,
            supported=float(outlook.supported),
            needless=float(outlook.needless),
            warnings=(*about_sales(market.model), *self._cautions(spells)),
        )

    def _swings(self, signs: Floats, members: Bools) -> Floats:
        """For each group of tied prices, the swing at which more of it would cost as much as it would teach.

        A swing a costs curvature × a² / 2 a period. It leaves a slope the variance 1 / (known + taught × a²), and each
        later period loses that variance over twice the curvature.
        """
        rehearsal, members = self._rehearsal, members[:, self._free]
        slopes, periods = members * rehearsal.revenues, len(signs)
        prior, probed = (
            np.diag(slopes @ each @ slopes.T) for each in (rehearsal.prior, rehearsal.covariance(TYPICAL * signs))
        )
        taught = ((1 / probed - 1 / prior) / TYPICAL**2).clip(1e-12)
        known = 1 / np.mean([(belief.shops @ slopes.T) ** 2 for belief in self._beliefs], axis=(0, 1))
        bends = np.mean([np.diag(members @ belief.curvature @ members.T) for belief in self._beliefs], axis=0)
        curvature = np.abs(bends).clip(1e-12)
        later = max(HORIZON_WEEKS * self._a_week - periods, periods)
        squares = (np.sqrt(taught * later / periods) / curvature - known) / taught
        squares *= min(1, TYPICAL**2 / np.average(squares.clip(FAINTEST**2), weights=curvature))
        swings = np.sqrt(squares.clip(FAINTEST**2))

        space = self._constraints.space
        rooms = np.log([space.high / space.current, space.current / space.low])[:, self._free]
        up, down = np.where(members, rooms[:, None], np.inf).min(axis=-1)
        swings = np.minimum(
            swings, np.where(np.minimum(up, down) < FAINTEST, np.maximum(up, down), np.minimum(up, down))
        )
        if space.most_changes is not None:
            order = np.argsort(known * curvature, kind="stable")
            swings[order[members.sum(axis=1)[order].cumsum() > space.most_changes]] = 0
        return swings

    def _cautions(self, spells: Spells) -> list[str]:
        cautions, panel = [], self._market.model.past.panel
        offsets = np.abs(panel.regular.latest[self._stores] / self._constraints.shelf.current - 1)
        if (offsets[self._sizes > 0] > UNEVEN).mean() > 0.1:
            cautions.append(
                "The stores charge different prices, and the plan puts them all around the middle one. "
                "To keep each price list, name its column with --zone."
            )
        if spells.lengths.min() < SPELL_WEEKS * self._a_week * 0.9:
            cautions.append("Spells this short partly measure stockpiling. Give more --periods.")
        if self._constraints.keep:
            cautions.append("--keep holds for advice, not for a trial: its higher and lower prices roughly cancel.")
        return cautions

    @cached_property
    def _market(self) -> Market:
        """Without the stores that have closed."""
        assert self.advice.basis is not None
        return replace(self.advice.basis.market, stores=self._stores)

    @cached_property
    def _stores(self) -> Bools:
        assert self.advice.basis is not None
        market = self.advice.basis.market
        return market.stores & market.model.past.panel.on_sale[-1].any(axis=1)

    @cached_property
    def _sizes(self) -> Floats:
        """Each store's usual revenue from each item."""
        model = self._market.model
        sizes = next(iter(model.fits.values())).design.store_sizes * model.past.panel.on_sale[-1]
        return sizes[self._stores] * self._market.constraints.shelf.current

    @cached_property
    def _constraints(self) -> Constraints:
        """A trial may go where history has not been, and move a price that never moved."""
        shelf, sold = self._market.constraints.shelf, (self._market.model.past.panel.units > 0).any(axis=(0, 1))
        unsold = ~sold | (self._sizes.sum(axis=0) == 0)
        if (shown := decimals_of(shelf.current)) is not None:  # a file's averages have more decimals than its shelves
            shelf = replace(shelf, decimals=max(shown, min(CENTS, shelf.decimals or 0)))
        return self.rules.on(replace(shelf, seen_low=0 * shelf.current, seen_high=np.inf * shelf.current, fixed=unsold))

    @cached_property
    def _free(self) -> Bools:
        space = self._constraints.space
        if not (free := space.high > space.low).any() or space.most_changes == 0:
            raise InputError("The limits and rules let no price vary, so there is nothing to try. Loosen them.")
        return free

    @cached_property
    def _rehearsal(self) -> Rehearsal:
        return Rehearsal.of(self._market, self._free)

    @cached_property
    def _beliefs(self) -> list[Belief]:
        """Equally likely. A trial is only worth running if history may mislead, so in one of them it says nothing."""
        rng, silent = np.random.default_rng(self.seed), self._market.constraints.shelf.fixed[self._free].all()
        views = [Belief.without_history] if silent else [Belief.without_history, Belief.in_history]
        return [view(self._rehearsal, rng) for view in views]

    @cached_property
    def _a_week(self) -> float:
        return periods_a_week(self._market.model.past.panel.sales.calendar)
