"""What a review found."""

from dataclasses import KW_ONLY, dataclass
from typing import Literal, Self

import numpy as np

from pbexp.advice.review.comparison import MEASURES, PROFIT, REVENUE, UNITS, Comparison
from pbexp.advice.review.steps import PriceChange
from pbexp.common.errors import counted
from pbexp.findings import Finding, warnings_in
from pbexp.findings.wording.reading import UNSETTLED
from pbexp.sales.calendar import Calendar


@dataclass(frozen=True)
class Effect:
    """A `change` as a share of what would have been, its 90% interval, and the `gain` in units or money.

    All are NaN where too little was sold to tell.
    """

    change: float
    lower: float
    upper: float
    gain: float

    @classmethod
    def of(cls, comparison: Comparison, measure: int, series: int) -> Self:
        change, lower, upper = comparison.changes[:, measure, series].tolist()
        gain = comparison.sold[measure, series] - comparison.expected[measure, series]
        return cls(change, lower, upper, float(gain) if np.isfinite(change) else np.nan)

    @property
    def is_told(self) -> bool:
        return bool(np.isfinite(self.change))

    @property
    def is_clear(self) -> bool:
        return self.lower > 0 or self.upper < 0

    def __str__(self) -> str:
        return f"{self.change:+z.1%} ({self.lower:+z.1%} to {self.upper:+z.1%})" if self.is_told else "n/a"


@dataclass(frozen=True)
class Effects:
    """Of one `item`, or of all if that is None. Without costs there is no `profit`."""

    item: str | None
    price_change: float
    units: Effect
    revenue: Effect
    profit: Effect | None

    @classmethod
    def of(cls, comparison: Comparison, series: int, item: str | None, has_costs: bool) -> Self:
        units, revenue, profit = (Effect.of(comparison, measure, series) for measure in (UNITS, REVENUE, PROFIT))
        return cls(item, float(comparison.price_changes[series]), units, revenue, profit if has_costs else None)

    @property
    def by_measure(self) -> dict[str, Effect]:
        return {name: effect for name in MEASURES if (effect := getattr(self, name))}


@dataclass(frozen=True)
class Expectation:
    """The change in the objective that the model of the periods before expects, and whether the result `agrees`."""

    effect: Effect
    agrees: bool


@dataclass(frozen=True, eq=False, repr=False)
class Arm(Effects):
    """The effects in some `stores`, in all and for each of the `items`.

    `more_periods` would settle an unclear result. It is 0 for a clear one, and None if a year would not do.
    """

    arm: str
    stores: int
    items: tuple[Effects, ...]
    predicted: Expectation | None
    more_periods: int | None
    comparison: Comparison

    @property
    def measure(self) -> int:
        """The objective's."""
        return PROFIT if self.profit else REVENUE

    @property
    def effect(self) -> Effect:
        """On the objective."""
        return self.profit or self.revenue

    def __repr__(self) -> str:
        return f"<Arm {self.arm!r}: {counted(self.stores, 'store')}, {MEASURES[self.measure]} {self.effect}>"


@dataclass(frozen=True, eq=False, repr=False)
class ChangeReview:
    """What a change of prices brought in each of the `arms`, `against` other "stores" or a "forecast".

    `calendar` has the periods that were used, of which the last so many `periods` are since the change. `controls`
    counts the stores compared with. If no date was given, there are no arms, and `changes` lists those to pick from.
    With an exposure, all is `per` unit of that column. `control` names the arm compared with in a split test.
    """

    against: Literal["stores", "forecast"] | None
    objective: str
    calendar: Calendar
    periods: int = 0
    controls: int = 0
    arms: tuple[Arm, ...] = ()
    changes: tuple[PriceChange, ...] = ()
    findings: tuple[Finding, ...] = ()
    _: KW_ONLY  # so that a subclass keeps the places of its own fields
    per: str | None = None
    control: str | None = None

    @property
    def is_settled(self) -> bool:
        """False while a column of the file could change the result. The numbers are then no claim."""
        return not any(each.code in (*UNSETTLED, "mixed_items") for each in self.findings)

    @property
    def since(self) -> str | None:
        return self.calendar.labels[-self.periods] if self.periods else None

    @property
    def until(self) -> str:
        return self.calendar.labels[-1]

    @property
    def warnings(self) -> tuple[str, ...]:
        return warnings_in(self.findings)

    @property
    def verdict(self) -> str:
        """One sentence for each arm."""
        if not self.arms:
            return f"The last year has {counted(len(self.changes), 'lasting change')} of price worth a review."
        return " ".join(map(self.sentence, self.arms))

    def sentence(self, arm: Arm) -> str:
        effect, span = arm.effect, f"{counted(self.periods, self.calendar.unit)} from {self.since}"
        subject = "The change" if arm.arm == "all" else f"Arm {arm.arm!r}"
        where = f"in {span}, against the forecast at the old prices"
        what = f"{self.objective} per {self.per.lower().removesuffix('s')}" if self.per else self.objective
        if self.control is not None:
            where = f"in {span}, against {self.control!r} at the same time"
        elif self.against == "stores":
            where = f"in {span}, in {counted(arm.stores, 'store')} against {self.controls:,}"
        if not effect.is_told:
            return f"{subject} cannot be judged: {self.objective} is too small or too erratic {where}."
        if not self.is_settled:
            return (
                f"{subject} cannot be judged until the column in the warning is settled. As the file was read, "
                f"{what} differs by {effect} {where}."
            )
        if not effect.is_clear:
            return f"{subject} had no clear effect on {what}: {effect} {where}."
        ends = sorted(abs(end) for end in (effect.lower, effect.upper))
        return (
            f"{subject} {'raised' if effect.change > 0 else 'lowered'} {what} by {abs(effect.change):.1%} "
            f"({ends[0]:.1%} to {ends[1]:.1%}), or {abs(effect.gain):,.0f}, {where}."
        )

    def remarks(self, arm: Arm) -> str:
        """What history would have predicted, and what would settle an unclear result."""
        if not self.is_settled:
            return ""
        sentences = []
        if arm.predicted:
            outcome = "better" if arm.effect.change > arm.predicted.effect.change else "worse"
            outcome = "in line with that" if arm.predicted.agrees else f"{outcome} than chance explains"
            sentences.append(f"History predicted {arm.predicted.effect}, and the result is {outcome}.")
        if arm.more_periods:
            sentences.append(f"About {counted(arm.more_periods, f'more {self.calendar.unit}')} would settle it.")
        elif arm.more_periods is None and arm.effect.is_told:
            remedy = "more visitors" if self.control else "more stores" if self.against == "stores" else "a trial"
            sentences.append(f"Another year would not settle an effect of this size: that takes {remedy}.")
        return " ".join(sentences)

    def table(self) -> dict[str, list[object]]:
        """One row for each arm's total, whose item is blank, and for each of its items. Without arms, the changes."""
        rows: list[dict[str, object]] = [vars(each) | {"items": ", ".join(each.items)} for each in self.changes]
        for arm in self.arms:
            for effects in (arm, *arm.items):
                row: dict[str, object] = {"arm": arm.arm, "item": effects.item, "price_change": effects.price_change}
                for name, effect in effects.by_measure.items():
                    row |= {f"{name}_{part}": value for part, value in vars(effect).items()}
                rows.append(row)
        names = rows[0] if rows else PriceChange.__dataclass_fields__
        return {name: [row[name] for row in rows] for name in names}

    def __repr__(self) -> str:
        found = [f"{arm.arm} {arm.effect}" for arm in self.arms] or [counted(len(self.changes), "lasting change")]
        return f"<Review of {self.objective}: {', '.join(found)}>"
