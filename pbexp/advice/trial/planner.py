"""From a recommendation to the trial that would best put it to the test."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from pbexp.advice.market import Market
from pbexp.advice.recommendation import Recommendation
from pbexp.advice.rules import Constraints, Rules
from pbexp.advice.trial.layout import Spells, draw_signs, periods_a_week
from pbexp.advice.trial.outlook import Prospects, believed_earnings
from pbexp.advice.trial.rehearsal import Rehearsal
from pbexp.advice.trial.trial import HORIZON_WEEKS, Trial
from pbexp.common.arrays import Bools, Floats
from pbexp.common.errors import InputError

WEEKS = (8, 16, 24, 36, 52)  # the lengths that are compared
NEARLY = 0.9  # a shorter trial is preferred if it is worth this share of the best
SPELL_WEEKS, SPELL_WEEKS_WITH_STOCKPILING = 2, 4
FAINTEST, PROBE = 0.04, 0.1  # swings, in logs of a price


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
        lengths = sorted({max(round(weeks * self._a_week), 2) for weeks in WEEKS})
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
        market, free, answer, prospects = self._market, self._free, self.advice.answer, self._prospects
        current = market.constraints.shelf.current
        earnings = believed_earnings(prospects.rehearsal, np.vstack([current, prices.reshape(-1, len(current))]))
        shares = self._sizes.sum(axis=1) / self._sizes.sum()
        cost = spells.lengths @ (earnings[0] - earnings[1:].reshape(prices.shape[:2])) @ shares

        moves = np.log(prices / current)
        low = np.minimum(np.log(market.constraints.lower / current), moves.min(axis=(0, 1)))
        high = np.maximum(np.log(market.constraints.upper / current), moves.max(axis=(0, 1)))
        rng = np.random.default_rng(self.seed)
        outlook = prospects.after(moves[spells.numbers], low[free], high[free], answer.level, rng)
        widths = (answer.upper - answer.lower) / current
        later = widths.copy()
        later[free] = outlook.widths
        anyway = prospects.gains(prospects.shops, np.log(answer.prices / current)[free]).mean()
        anyway *= self.advice.uplift.supported
        horizon, scale = HORIZON_WEEKS * self._a_week, abs(float(earnings[0]))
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
            benefit=scale * (outlook.gain * max(horizon - len(spells.numbers), 0) - anyway * horizon),
            widths=np.where(market.constraints.shelf.fixed & free, np.nan, widths),
            later_widths=later,
            supported=float(outlook.supported),
            needless=float(outlook.needless),
            warnings=(*answer.warnings, *self._cautions(spells)),
        )

    def _swings(self, signs: Floats, members: Bools) -> Floats:
        """For each group of tied prices, the swing at which more of it would cost as much as it would teach.

        A swing a costs curvature × a² / 2 a period. It leaves a slope the variance 1 / (known + taught × a²), and each
        later period loses that variance over twice the curvature.
        """
        prospects, members = self._prospects, members[:, self._free]
        slopes, periods = members * prospects.revenues, len(signs)
        prior, probed = (
            np.diag(slopes @ each @ slopes.T)
            for each in (prospects.rehearsal.prior, prospects.rehearsal.covariance(PROBE * signs))
        )
        taught = ((1 / probed - 1 / prior) / PROBE**2).clip(1e-12)
        known = 1 / ((prospects.shops @ slopes.T) ** 2).mean(axis=0)
        curvature = np.abs(np.diag(members @ prospects.curvature @ members.T)).clip(1e-12)
        later = max(HORIZON_WEEKS * self._a_week - periods, periods)
        squares = (np.sqrt(taught * later / periods) / curvature - known) / taught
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
        cautions = []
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
        return self.rules.on(replace(shelf, seen_low=0 * shelf.current, seen_high=np.inf * shelf.current, fixed=unsold))

    @cached_property
    def _free(self) -> Bools:
        space = self._constraints.space
        if not (free := space.high > space.low).any() or space.most_changes == 0:
            raise InputError("The limits and rules let no price vary, so there is nothing to try. Loosen them.")
        return free

    @cached_property
    def _prospects(self) -> Prospects:
        return Prospects.of(Rehearsal.of(self._market, self._free), np.random.default_rng(self.seed))

    @cached_property
    def _a_week(self) -> float:
        return periods_a_week(self._market.model.past.panel.sales.calendar)
