"""What the terminal, the workbook and the report all say about a recommendation."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from pbexp.advice.advice import Advice
from pbexp.advice.uplift import Gain
from pbexp.common.arrays import Floats
from pbexp.render.text import decimals_for, number

KEEP_PRICES = "Keep the current prices. The best guess beside them is not advice to act on."
ACT_ON_NEW = "Act on the new prices. The best guess beside them is not supported."
ONLY_A_LIMIT = "Bounds are left open where a limit ends them, and not the data."
CENTS = 2
HAIR = 1e-9  # a smaller share of a price is an error of arithmetic
ROUNDING = 1e-3  # and a smaller one than this comes of averaging or rounding the prices charged


@dataclass(frozen=True)
class PriceRow:
    """One item. `new` is its price on the list to act on, at which it should sell its `units`, and `best` the best one.

    `lower` and `upper` are its bounds, which are open where they are only limits. What is not known is NaN.
    """

    item: str
    last: float
    current: float
    new: float
    best: float
    lower: float
    upper: float
    units: float
    cost: float
    elasticity: float
    elasticity_lower: float
    elasticity_upper: float
    open_below: bool
    open_above: bool

    @property
    def change(self) -> float:
        return _change(self.current, self.new)

    @property
    def best_change(self) -> float:
        return _change(self.current, self.best)

    @property
    def last_differs(self) -> bool:
        return abs(self.last / self.current - 1) > ROUNDING

    def bounds(self, money: str) -> str:
        if self.open_below and self.open_above:
            return "anywhere"
        if self.open_below:
            return f"{number(self.upper, money)} or less"
        if self.open_above:
            return f"{number(self.lower, money)} or more"
        return span(self.lower, self.upper, money)


def _change(old: float, new: float) -> float:
    change = new / old - 1
    return 0.0 if abs(change) < HAIR else change


def price_rows(advice: Advice) -> list[PriceRow]:
    answer, limits, count = advice.answer, advice.limits, len(advice.answer.items)
    prices = (advice.last_prices, advice.current_prices, new_prices(advice), answer.prices, answer.lower, answer.upper)
    units = answer.units if advice.uplift.supported else advice.safe_units
    elasticities = (answer.elasticities, advice.elasticity_lower, advice.elasticity_upper)
    numbers = [
        np.full(count, np.nan) if each is None else each for each in (*prices, units, answer.costs, *elasticities)
    ]
    open_ends = (limits.lower, limits.upper) if limits else np.zeros((2, count), dtype=bool)
    columns = [each.tolist() for each in (*numbers, *open_ends)]
    return [PriceRow(*row) for row in zip(answer.items, *columns, strict=True)]


def new_prices(advice: Advice) -> Floats | None:
    """A recommendation that a program made for itself may lack `safe_prices` and `safe`."""
    if advice.uplift.supported:
        return advice.answer.prices
    return advice.safe_prices if advice.safe else advice.current_prices


def safe_gain(advice: Advice) -> Gain | None:
    """That of the list to act on, unless that is the current one."""
    uplift = advice.uplift
    return Gain(uplift.expected, uplift.lower, uplift.upper) if uplift.supported else advice.safe


def gain_in_brief(advice: Advice) -> str:
    if (gain := safe_gain(advice)) is None:
        return "change not supported"
    change = "change" if advice.uplift.supported else "cautious change"
    interval = span(gain.lower, gain.upper, "+z.1%")
    return f"{change} supported, {advice.answer.objective} {percent(gain.expected)} ({interval})"


def what_to_do(advice: Advice) -> str:
    """Which list to act on, where there are two."""
    if advice.uplift.supported:
        return ""
    return ACT_ON_NEW if advice.safe else KEEP_PRICES


def price_marks(advice: Advice) -> dict[str, Floats]:
    """The lists that a picture marks besides the current one, by their labels."""
    new = new_prices(advice)
    marks = {"new price": new} if new is not None and safe_gain(advice) else {}
    return marks if advice.uplift.supported else marks | {"best guess": advice.answer.prices}


def price_table(advice: Advice) -> dict[str, list[str]]:
    """The columns as text, by their headings. The list to act on comes before any other."""
    rows, money = price_rows(advice), f",.{price_decimals(advice)}f"
    table = {"item": [row.item for row in rows]}
    if any(row.last_differs for row in rows):
        table["last charged"] = [number(row.last, money) if row.last_differs else "" for row in rows]
    table["current"] = [number(row.current, money) for row in rows]
    if safe_gain(advice):
        table["new price"] = [number(row.new, money) for row in rows]
        table["change"] = [percent(row.change) if row.change else "none" for row in rows]
    if not advice.uplift.supported:
        table["best guess"] = [number(row.best, money) for row in rows]
    return table | {
        f"{100 * advice.answer.level:g}% bounds": [row.bounds(money) for row in rows],
        "elasticity": [number(row.elasticity, "z.1f") for row in rows],
        "90% interval": [span(row.elasticity_lower, row.elasticity_upper, "z.1f") for row in rows],
    }


def beneath(advice: Advice) -> list[str]:
    """The remarks that follow the table."""
    is_open = advice.limits is not None and (advice.limits.lower | advice.limits.upper).any()
    return [*([ONLY_A_LIMIT] if is_open else []), *advice.remarks.splitlines()]


def price_decimals(advice: Advice) -> int:
    lists = (advice.answer.prices, advice.current_prices, new_prices(advice))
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
