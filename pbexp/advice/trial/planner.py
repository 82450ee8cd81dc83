"""From a recommendation to the trial that would best put it to the test."""

from collections.abc import Iterator

import numpy as np

from pbexp.advice.advice import Advice
from pbexp.advice.rules import Rules
from pbexp.advice.thresholds import THRESHOLDS
from pbexp.advice.trial.layout import FEWEST_RUNS, Spells, draw_signs
from pbexp.advice.trial.outlook import Belief, Outlook, Reach
from pbexp.advice.trial.scope import Scope
from pbexp.advice.trial.swings import best_swings
from pbexp.advice.trial.trial import HORIZON_WEEKS, Trial
from pbexp.common.arrays import Bools, Floats
from pbexp.common.dialect import option
from pbexp.common.errors import InputError
from pbexp.common.progress import Progress
from pbexp.findings import Finding, warnings_in
from pbexp.panel.changes import periods_a_week

WEEKS = (4, 8, 16, 24, 36, 52)  # the lengths that are compared
NEARLY = 0.9  # a shorter trial is preferred if it is worth this share of the best
SPELL_WEEKS, SPELL_WEEKS_WITH_STOCKPILING = 2, 4


class Planner:
    """For the price list of `advice`, which was made under `rules`.

    A trial is only worth running if history may mislead. So it is judged under two equally likely `beliefs`, in one
    of which history says nothing.
    """

    def __init__(self, advice: Advice, rules: Rules, seed: int) -> None:
        assert advice.basis is not None
        self.advice, self.seed, self.scope = advice, seed, Scope.of(advice.basis.market, rules)
        self.market, rng = self.scope.market, np.random.default_rng(seed)
        self.sales, self.current = self.market.model.sales, self.market.constraints.shelf.current
        self.a_week = periods_a_week(self.sales.calendar)
        self.beliefs = [Belief.without_history(self.scope, rng)]
        if not self.market.constraints.shelf.fixed[self.scope.free].all():
            self.beliefs.append(Belief.in_history(self.scope, rng))

    def trial(self, periods: int | None = None) -> Trial:
        """Of so many periods, or else the shortest that is worth nearly as much as any."""
        if periods is not None:
            if periods > (most := max(round(self._later(0)), FEWEST_RUNS)):
                raise InputError(
                    f"{option('periods', periods)} leaves no time to profit from the trial. Give at most {most}."
                )
            return self.judged(*self.drawn(periods))
        lengths = {
            max(round(weeks * self.a_week), 2) for weeks in WEEKS if weeks * len(self.scope.sizes) >= FEWEST_RUNS
        }
        trials = []
        with Progress("Planning", len(lengths), "length") as bar:
            for length in sorted(lengths):
                trials.append(self.judged(*self.drawn(length)))
                bar.update()
        best = max(trial.worth for trial in trials)
        return next(trial for trial in trials if trial.worth >= min(best, NEARLY * best))

    def drawn(self, periods: int) -> tuple[Spells, Floats]:
        """The spells, and their prices as spell × store × item."""
        scope, groups = self.scope, self.scope.groups
        weeks = SPELL_WEEKS_WITH_STOCKPILING if self.market.model.has_stockpiling else SPELL_WEEKS
        spells = Spells.of(self.sales.calendar, periods, weeks, len(scope.sizes), len(groups))
        signs = draw_signs(spells, scope.sizes @ groups.T, np.random.default_rng(self.seed)) @ groups
        swings = best_swings(scope, self.beliefs, signs[spells.numbers], self._later(periods)) @ groups
        wanted = self.current * np.exp(signs * swings)
        lists, places = np.unique(wanted.reshape(-1, len(swings)), axis=0, return_inverse=True)
        prices = scope.constraints.nearest(lists)[places.ravel()].reshape(wanted.shape)
        if not np.ptp(prices, axis=(0, 1)).any():
            raise InputError(
                f"The rules round every trial price back to one. Allow a finer {option('step')} "
                f"or more {option('endings')}."
            )
        return spells, prices

    def judged(self, spells: Spells, prices: Floats) -> Trial:
        """With what these prices should cost and teach."""
        answer, free, moves = self.advice.answer, self.scope.free, np.log(prices / self.current)[spells.numbers]
        reach, covariance = self._reach(moves), self.scope.preposterior.covariance(moves)
        outlooks = [
            each.after(covariance, reach, answer.level, np.random.default_rng(self.seed)) for each in self.beliefs
        ]
        widths = (answer.upper - answer.lower) / self.current
        known = np.where(self.market.constraints.shelf.fixed, np.inf, widths)[free]
        outlooks[1:] = [each._replace(widths=np.minimum(each.widths, known)) for each in outlooks[1:]]  # history counts
        outlook = Outlook(*(np.mean(values, axis=0) for values in zip(*outlooks, strict=True)))
        anyway = np.mean([each.gains(each.shops, reach.start) for each in self.beliefs]) * self.advice.uplift.supported
        later_widths = widths.copy()
        later_widths[free] = outlook.widths
        return Trial(
            items=self.sales.items,
            stores=tuple(np.array(self.sales.stores, dtype=object)[self.market.stores]),
            stocked=self.scope.sizes > 0,
            spells=spells,
            prices=prices,
            current=self.current,
            objective=answer.objective,
            earnings=self.scope.earnings,
            cost=self._cost(spells, prices),
            benefit=self.scope.earnings * float(outlook.gain * self._later(len(moves)) - anyway * self._later(0)),
            widths=np.where(self.market.constraints.shelf.fixed & free, np.nan, widths),
            later_widths=np.where(self._ruled_out(moves), np.nan, later_widths),
            supported=float(outlook.supported),
            needless=float(outlook.needless),
            warnings=warnings_in([*self.market.model.findings, *self._cautions(spells)]),
        )

    def _later(self, periods: int) -> float:
        """How many periods are left to profit in."""
        return max(HORIZON_WEEKS * self.a_week - periods, 0)

    def _cost(self, spells: Spells, prices: Floats) -> float:
        """Under the belief that makes it dearer, since both tend to overlook how readily customers switch."""
        lists = np.vstack([self.current, prices.reshape(-1, len(self.current))])
        earnings = [belief.earnings(lists) for belief in self.beliefs]
        shares = self.scope.sizes.sum(axis=1) / self.scope.sizes.sum()
        return max(float(spells.lengths @ (each[0] - each[1:].reshape(prices.shape[:2])) @ shares) for each in earnings)

    def _reach(self, moves: Floats) -> Reach:
        """Advice stays within the prices seen, and those will include the trial's."""
        limits, free = self.market.constraints, self.scope.free
        start, low, high = np.log(np.array([self.advice.answer.prices, limits.lower, limits.upper]) / self.current)
        low, high = np.minimum(low, moves.min(axis=(0, 1))), np.maximum(high, moves.max(axis=(0, 1)))
        low, high = np.where(self._ruled_out(moves), 0, [low, high])
        return Reach(start[free], low[free], high[free])

    def _ruled_out(self, moves: Floats) -> Bools:
        """Under --max-changes, later advice is taken to change only the prices that were tried."""
        return self.scope.free & ~moves.any(axis=(0, 1)) & (self.scope.constraints.space.most_changes is not None)

    def _cautions(self, spells: Spells) -> Iterator[Finding]:
        offsets = np.abs(self.market.store_prices[self.market.stores] / self.current - 1)
        if (offsets[self.scope.sizes > 0] > THRESHOLDS.uneven).mean() > 0.1:
            yield Finding("trial_levels_prices")
        if spells.lengths.min() < round(SPELL_WEEKS * self.a_week):
            yield Finding("short_spells")
        if self.scope.constraints.keeps:
            yield Finding("keep_in_trial")
