"""Whether the data support a change. Five conditions decide that, and docs/model.md lists them."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from pbexp.advice.held_out import judged
from pbexp.advice.market import Market
from pbexp.advice.thresholds import THRESHOLDS
from pbexp.advice.uplift import Gain, Uplift
from pbexp.common.arrays import Floats
from pbexp.findings import Finding
from pbexp.findings.wording.reading import UNSETTLED
from pbexp.panel.costs import are_too_high

# Findings that name something which the file holds and the model lacks, and the objection that each makes.
LEFT_OUT = dict.fromkeys(UNSETTLED, "against_unused_column") | {
    "maybe_revenue": "against_line_totals",
    "bulk_priced": "against_bulk_prices",
    "mixed_items": "against_mixed_items",
}


def is_worthwhile(gain: Gain, priced_share: float) -> bool:
    """1. The whole interval is a gain worth having, for the share of the revenue that is being priced."""
    return gain.lower >= THRESHOLDS.worthwhile * priced_share


@dataclass(frozen=True, eq=False)
class Support:
    """The conditions for one price list, for which each draw has these own `elasticities`, NaN where held."""

    market: Market
    elasticities: Floats

    def holds(self, prices: Floats, gain: Gain) -> bool:
        return is_worthwhile(gain, self.market.priced_share) and self.objection(prices) is None

    def objection(self, prices: Floats) -> Finding | None:
        """The first of the other conditions that fails."""
        return next(self._objections(prices), None)

    def _objections(self, prices: Floats) -> Iterator[Finding]:
        market, model = self.market, self.market.model

        # 2. An instrument or a trial moved the prices enough.
        if model.evidence_is_weak:
            yield Finding(f"against_weak_{model.evidence}")

        # 3. Nothing that the file holds and the model lacks could change the answer.
        yield from (Finding(LEFT_OUT[each.code]) for each in model.findings if each.code in LEFT_OUT)
        if (costs := market.constraints.shelf.costs) is not None and _exceed_any_price(costs, market):
            yield Finding("against_line_totals")
        if market.unsettled.any() and market.constraints.shelf.fixed.all():
            yield Finding("against_unknown_today")
        if model.sales.omitted and market.units_ratio(prices) > THRESHOLDS.more_units:
            yield Finding("against_items_left_out")

        # 4. Demand is seen to fall with price. Where it is not, prices most likely followed demand. Drawn ones cannot.
        known = self.elasticities[:, np.isfinite(self.elasticities).any(axis=0)]
        if not known.size:
            yield Finding("against_no_variation")
        elif model.evidence != "trial" and np.quantile(np.nan_to_num(known).mean(axis=1), THRESHOLDS.interval[1]) >= 0:
            yield Finding("against_rising_demand")

        # 5. The latest periods, which say most about today, do not by themselves show a loss.
        if not model.folds:
            yield Finding("against_no_check")
        elif model.evidence == "history" and not model.experiment:  # which is later than any fold
            gain, variance = judged(market, model.folds[-1], prices)
            if gain < -THRESHOLDS.contradiction * np.sqrt(max(variance, 0)):
                yield Finding("against_latest_periods")


def _exceed_any_price(costs: Floats, market: Market) -> bool:
    standing = market.standing
    return bool((standing.on_sale & are_too_high(costs, standing.highest)).any())


def shortfall(gain: Gain | Uplift) -> Finding:
    """How a gain fails the first condition."""
    if gain.expected <= -THRESHOLDS.worthwhile:
        return Finding("against_forced_loss")
    if gain.upper < THRESHOLDS.slight:
        return Finding("against_slight_gain")
    return Finding("against_possible_loss" if gain.lower < 0 else "against_doubtful_gain")
