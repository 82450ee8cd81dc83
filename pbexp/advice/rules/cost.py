"""What the rules cost."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace

import numpy as np

from pbexp.advice.rules.choice import Choice
from pbexp.advice.rules.clauses import OnGrid, those
from pbexp.advice.rules.constraints import Constraints
from pbexp.advice.rules.goal import Goal
from pbexp.advice.rules.keep import Units
from pbexp.advice.rules.neighbours import climb
from pbexp.advice.rules.program import ceiling
from pbexp.advice.rules.search import curves_around, search, strides
from pbexp.common.arrays import Floats

SEARCHED = 3  # of more rules than this, only those that a first step shows to be the dearest are searched without
NEGLIGIBLE = 5e-5  # of the baseline


@dataclass(frozen=True)
class RulesCost:
    """The expected earnings with all the rules and with none, and what leaving out one rule would add, dearest first.

    Lowest and highest prices and the tax are facts rather than rules, and hold throughout.
    """

    with_rules: float
    without_rules: float
    by_rule: Mapping[str, float]

    @property
    def total(self) -> float:
        return self.without_rules - self.with_rules

    @property
    def dearest(self) -> str | None:
        return next((rule for rule, cost in self.by_rule.items() if cost > 0), None)

    def sentence(self, baseline: float, objective: str = "profit") -> str:
        """With amounts as shares of the `baseline` earnings, if those are positive."""

        def amount(cost: float) -> str:
            return f"{cost / baseline:.{1 if cost >= 0.01 * baseline else 2}%}" if baseline > 0 else f"{cost:,.2f}"

        least = NEGLIGIBLE * abs(baseline)
        if self.total <= least:
            return f"The rules cost next to no {objective}."
        total = f"{amount(self.total)} {'of' if baseline > 0 else 'in'} {objective}"
        if self.dearest is None or self.by_rule[self.dearest] <= least:
            return f"The rules cost {total} together, though leaving out any one of them would gain next to nothing."
        if len(self.by_rule) == 1:
            return f"The rule {self.dearest} costs {total}."
        return f"The rules cost {total}. The dearest is {self.dearest}, at {amount(self.by_rule[self.dearest])}."


def cost_of_rules(
    choice: Choice, units: Units, optimum: Callable[[Constraints], Floats] | None = None
) -> RulesCost | None:
    """None if there are no rules. `optimum` gives what `choose` takes as its start, and saves time on many items."""
    constraints, goal = choice.constraints, Goal.of(choice.constraints, units)
    rules = list(dict.fromkeys(clause.rule for clause in constraints.clauses if clause.rule))
    if not rules:
        return None

    def without(*dropped: str) -> Goal:
        return Goal.of(constraints.under([it for it in constraints.clauses if it.rule not in dropped]), units)

    def earnings(prices: Floats) -> float:
        return float(units(prices[None])[0] @ constraints.margins(prices))

    def gain(looser: Goal) -> float:
        start = optimum(looser.constraints) if optimum and not looser.constraints.entangled else None
        prices, _ = search(looser, choice.prices if start is None else start, far=start is None, rough=True)
        return max(earnings(prices) - earnings(choice.prices), 0.0) if looser.is_met(prices) else 0.0

    goals = {rule: without(rule) for rule in rules}
    if len(rules) > SEARCHED + 1:
        grids = [clause.rule for clause in those(OnGrid, constraints.clauses)]  # the first step does not see these
        steps = {rule: np.inf if rule in grids else _first_step(goals[rule], goal, choice.prices) for rule in rules}
        goals = {rule: goals[rule] for rule in sorted(rules, key=lambda rule: -steps[rule])[:SEARCHED]}
    gains = {rule: gain(looser) for rule, looser in goals.items()}
    total = max(*gains.values(), gain(without(*rules)) if len(rules) > 1 else 0.0)
    now = earnings(choice.prices)
    return RulesCost(now, now + total, dict(sorted(gains.items(), key=lambda pair: -pair[1])))


def _first_step(looser: Goal, goal: Goal, prices: Floats) -> float:
    """A number that grows with what a looser goal is likely to gain."""
    space, before = looser.constraints.space, goal.constraints.space
    if goal.constraints.entangled:
        return ceiling(space, curves_around(space, looser, space.rounded(prices)))
    freed = (space.low != before.low) | (space.high != before.high)
    part = replace(space, low=np.where(freed, space.low, prices), high=np.where(freed, space.high, prices))
    return float(looser.score(climb(part, looser, prices, strides(part), rounds=1)[None])[0])
