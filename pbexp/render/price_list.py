"""The rows of a price list, as the terminal, the workbook and the report all show them."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from pbexp.advice.advice import Advice
from pbexp.advice.uplift import Gain
from pbexp.common.arrays import Floats
from pbexp.render.text import decimals_for, number

CENTS = 2
HAIR = 1e-9  # a smaller share of a price is an error of arithmetic
ROUNDING = 1e-3  # and a smaller one than this comes of averaging or rounding the prices charged
LIMIT_MARK, DOUBT_MARK = "*", "?"


@dataclass(frozen=True)
class PriceRow:
    """One item, at its `place` in the answer. What is not known is NaN, or blank.

    `new` is its price on the list to act on, between its `floor` and `ceiling`, and `best` the best guess, which is
    plausibly from `lower` to `upper`. It sells `current_units` a period today, and `units` at the new price.
    """

    place: int
    item: str
    name: str
    code: str
    category: str
    last: float
    current: float
    current_is: str
    new: float
    reason: str
    floor: float
    ceiling: float
    floor_is_limit: bool
    ceiling_is_limit: bool
    no_room: str
    best: float
    lower: float
    upper: float
    lower_is_limit: bool
    upper_is_limit: bool
    current_units: float
    units: float
    cost: float
    tax: float
    elasticity: float
    elasticity_lower: float
    elasticity_upper: float

    @property
    def change(self) -> float:
        return _change(self.current, self.new)

    @property
    def best_change(self) -> float:
        return _change(self.current, self.best)

    @property
    def last_differs(self) -> bool:
        return abs(self.last / self.current - 1) > ROUNDING

    @property
    def is_doubtful(self) -> bool:
        return self.current_is == "doubtful"

    @property
    def before(self) -> "Trade":
        return Trade.of(self.current_units, self.current / (1 + self.tax), self.cost)

    @property
    def after(self) -> "Trade":
        return Trade.of(self.units, self.new / (1 + self.tax), self.cost)

    @property
    def gain(self) -> float:
        """In the item's own earnings a period, to which the other items' new prices contribute."""
        return self.after.earnings - self.before.earnings


@dataclass(frozen=True)
class Trade:
    """What one item or many sell in an ordinary period. Revenue is without tax, and profit is NaN without costs."""

    units: float = 0.0
    revenue: float = 0.0
    profit: float = 0.0

    @classmethod
    def of(cls, units: float, net_price: float, cost: float) -> "Trade":
        return cls(units, units * net_price, units * (net_price - cost))

    def __add__(self, other: "Trade") -> "Trade":
        return Trade(self.units + other.units, self.revenue + other.revenue, self.profit + other.profit)

    @property
    def earnings(self) -> float:
        return self.revenue if np.isnan(self.profit) else self.profit

    @property
    def margin(self) -> float:
        return self.profit / self.revenue if self.revenue else np.nan


def _change(old: float, new: float) -> float:
    change = new / old - 1
    return 0.0 if abs(change) < HAIR else change


def price_rows(advice: Advice) -> list[PriceRow]:
    """A recommendation that a program made for itself may lack all but its answer and its uplift."""
    answer, limits, bounds, money = advice.answer, advice.limits, advice.bounds, advice.money
    texts: dict[str, Any] = {
        "item": answer.items,
        "name": advice.names,
        "code": advice.codes,
        "category": advice.categories,
    }
    texts |= {"current_is": advice.current_is, "reason": advice.reasons, "no_room": bounds and bounds.no_room}
    numbers: dict[str, Any] = {
        "last": advice.last_prices,
        "current": advice.current_prices,
        "new": new_prices(advice),
        "floor": bounds and bounds.floor,
        "ceiling": bounds and bounds.ceiling,
        "best": answer.prices,
        "lower": answer.lower,
        "upper": answer.upper,
        "current_units": money and money.units,
        "units": answer.units if advice.uplift.supported else advice.safe_units,
        "cost": answer.costs,
        "tax": money and money.tax,
        "elasticity": answer.elasticities,
        "elasticity_lower": advice.elasticity_lower,
        "elasticity_upper": advice.elasticity_upper,
    }
    marks: dict[str, Any] = {
        "floor_is_limit": bounds and bounds.floor_is_limit,
        "ceiling_is_limit": bounds and bounds.ceiling_is_limit,
        "lower_is_limit": limits and limits.lower,
        "upper_is_limit": limits and limits.upper,
    }

    count = len(answer.items)
    columns: dict[str, list[Any]] = {name: list(values or [""] * count) for name, values in texts.items()}
    for group, unknown in ((numbers, np.nan), (marks, False)):
        columns |= {name: [unknown] * count if each is None else each.tolist() for name, each in group.items()}
    return [PriceRow(j, **{name: values[j] for name, values in columns.items()}) for j in range(count)]


def totals_of(rows: list[PriceRow]) -> tuple[Trade, Trade]:
    """Before and after."""
    return sum((row.before for row in rows), Trade()), sum((row.after for row in rows), Trade())


def new_prices(advice: Advice) -> Floats | None:
    """The list to act on."""
    if advice.uplift.supported:
        return advice.answer.prices
    return advice.safe_prices if advice.safe or advice.mend else advice.current_prices


def safe_gain(advice: Advice) -> Gain | None:
    """That of the list to act on, if it is a supported change."""
    uplift = advice.uplift
    return Gain(uplift.expected, uplift.lower, uplift.upper) if uplift.supported else advice.safe


def list_gain(advice: Advice) -> Gain | None:
    """That of the list to act on, unless that is the current one. Where a rule forces a change, it may be a loss."""
    return safe_gain(advice) or advice.mend


def has_other_guess(advice: Advice) -> bool:
    """Whether the best guess is another list than that to act on."""
    listed = new_prices(advice)
    return listed is None or bool((listed != advice.answer.prices).any())


def price_marks(advice: Advice, row: PriceRow) -> dict[str, float]:
    """The prices that a picture marks besides the current one, by their labels."""
    marks = {"new price": row.new} if list_gain(advice) else {}
    return marks | {"best guess": row.best} if has_other_guess(advice) else marks


def price_table(advice: Advice, rows: list[PriceRow], elasticities: bool = False) -> dict[str, list[str]]:
    """The columns as text, by their headings. The list to act on comes before any other."""
    spec, changing = price_spec(advice), list_gain(advice)

    def marked(prices: list[float], marks: list[bool], mark: str) -> list[str]:
        gap = " " * any(marks)  # so that the decimals line up
        return [number(price, spec) + (mark if on else gap) for price, on in zip(prices, marks, strict=True)]

    table = {"item": [row.item for row in rows]}
    table |= {"name": [row.name for row in rows], "code": [row.code for row in rows]}
    table["last charged"] = [number(row.last, spec) if row.last_differs else "" for row in rows]
    table["current"] = marked([row.current for row in rows], [row.is_doubtful for row in rows], DOUBT_MARK)
    if advice.bounds:
        table["floor"] = marked([row.floor for row in rows], [row.floor_is_limit for row in rows], LIMIT_MARK)
    if changing:
        table["new price"] = [number(row.new, spec) for row in rows]
    if advice.bounds:
        table["ceiling"] = marked([row.ceiling for row in rows], [row.ceiling_is_limit for row in rows], LIMIT_MARK)
    if changing:
        table["change"] = [percent(row.change) if row.change else "none" for row in rows]
    if has_other_guess(advice):
        table["best guess"] = [number(row.best, spec) for row in rows]
    if elasticities:
        table["elasticity"] = [number(row.elasticity, "z.1f") for row in rows]
        table["90% interval"] = [span(row.elasticity_lower, row.elasticity_upper, "z.1f") for row in rows]
    table["why"] = [row.reason for row in rows]
    return {heading: cells for heading, cells in table.items() if any(cells)}


def price_spec(advice: Advice) -> str:
    return f",.{price_decimals(advice)}f"


def price_decimals(advice: Advice) -> int:
    lists = [advice.answer.prices, advice.current_prices, new_prices(advice)]
    lists += [advice.bounds.floor, advice.bounds.ceiling] if advice.bounds else []
    return exact_decimals(np.concatenate([each for each in lists if each is not None]))


def exact_decimals(values: ArrayLike) -> int:
    """Enough to show shelf prices exactly. Prices with more decimals than a shelf has are shown to three digits."""
    prices = np.asarray(values)
    readable = decimals_for(prices)
    for decimals in range(min(readable, CENTS), max(readable, CENTS) + 2):
        if np.isclose(prices.round(decimals), prices, rtol=HAIR, atol=0).mean() > 0.99:  # a catalogue has its oddities
            return decimals
    return readable


def count_changes(advice: Advice) -> int:
    return sum(row.change != 0 for row in price_rows(advice))


def percent(change: float) -> str:
    return number(change, "+z.1%")


def span(lower: float, upper: float, spec: str) -> str:
    low, high = number(lower, spec), number(upper, spec)
    return low if low == high else f"{low} to {high}"
