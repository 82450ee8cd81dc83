"""The best profit at several levels of volume, as a table."""

from pbexp.advice.advice import Advice
from pbexp.render.price_list import PriceRow, percent, price_spec
from pbexp.render.text import number, signed_amount


def trade_off_table(advice: Advice, rows: list[PriceRow]) -> tuple[list[list[str]], list[list[str]]]:
    """A column for each level, after one of titles: what the level comes to, and the prices of these `rows`."""
    levels, objective, spec = advice.trade_off, advice.answer.objective, price_spec(advice)
    head = [["units", *(percent(level.units) for level in levels)]]
    head.append([objective, *(percent(level.profit) for level in levels)])
    if money := advice.money:
        gains = (signed_amount(abs(money.today) * level.profit, money.today) for level in levels)
        head.append([f"{objective} per {money.period}", *gains])
    return head, [[row.name or row.item, *(number(level.prices[row.place], spec) for level in levels)] for row in rows]
