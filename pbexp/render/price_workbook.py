"""The answers of `recommend`, or of one of the paper's methods, as a workbook."""

import math
from functools import partial
from typing import Any

from pbexp.advice.advice import Advice
from pbexp.advice.money import Money
from pbexp.advice.uplift import Gain
from pbexp.analysis.outcome import Analysis, Groups
from pbexp.render import sentences
from pbexp.render.answers import item_records
from pbexp.render.foremost import foremost
from pbexp.render.overview import money_of_all, recommendations
from pbexp.render.price_list import PriceRow, Trade, list_gain, price_decimals, price_rows, totals_of
from pbexp.render.sheets import CHANGE, SHARE, Row, columns_of, price_format, spelled, workbook_of
from pbexp.render.text import decimals_for
from pbexp.render.troubles import troubles_of

ALL_GROUPS = "all groups"
MOST_CHARTED = 8  # groups in the chart of the trade-off
_PRICES = (
    *("last charged", "current price", "floor", "new price", "ceiling", "best guess", "lower bound", "upper bound"),
    *("cost", "usual price", "lower", "upper", "price"),
)
_CHANGES = (
    *("change", "gain", "gain from", "gain to", "share of last year"),
    *("units change", "revenue change", "profit change"),
)
_SHARES = ("current margin", "new margin", "sold on offer")


def answers_workbook(groups: Groups, by: str | None) -> bytes:
    """The sheet Prices comes first, and has only items, so that it can be read back."""
    titles = ("Prices", "Totals", "Verdict", "Trade-off", "Trade-off prices", "Warnings")
    sheets: dict[str, list[Row]] = {title: [] for title in titles}
    for name, analysis in groups.items():
        for title, rows in _sheets_of(analysis).items():
            sheets[title] += [({"group": name} if by else {}) | row for row in rows]
    advised = recommendations(groups)
    if len(advised) > 1 and (money := money_of_all(groups)):
        every_row = [row for advice in advised.values() for row in price_rows(advice)]
        sheets["Totals"].append({"group": ALL_GROUPS} | _totals(every_row, money))
    sheets["Warnings"] = [{"warning": case} for trouble in troubles_of(groups, by) for case in trouble.cases]

    decimals = max(map(price_decimals, advised.values()), default=None)
    decimals = decimals_for(row["price"] for row in sheets["Prices"]) if decimals is None else decimals
    levels = [f"level {row['level']}" for row in sheets["Trade-off"]]
    formats = dict.fromkeys((*_PRICES, *levels), price_format(decimals))
    formats |= dict.fromkeys(_CHANGES, CHANGE) | dict.fromkeys(_SHARES, SHARE) | {"elasticity": "0.0"}
    return workbook_of(sheets, formats, ["new price"], partial(_finish, sheets))


def _finish(sheets: dict[str, list[Row]], book: Any) -> None:
    """The analyst's columns, from `advice` on, are not printed."""
    if "advice" in (names := columns_of(sheets["Prices"])):
        book.get_worksheet_by_name("Prices").print_area(0, 0, len(sheets["Prices"]), names.index("advice") - 1)
    if sheets["Trade-off"]:
        _chart_trade_off(sheets["Trade-off"], book)


def _sheets_of(analysis: Analysis | str) -> dict[str, list[Row]]:
    if isinstance(analysis, str):
        return {"Verdict": [{"verdict": f"No answer: {analysis}"}]}
    answer, advice = analysis.answer, analysis.recommendation
    outlook = {f"{answer.objective} a period": answer.value, "periods": answer.periods}
    if advice is None:
        verdict = f"Bounds by {answer.method} at level {answer.level:.6g}. The gain was not checked."
        return {"Prices": list(map(spelled, item_records(analysis))), "Verdict": [{"verdict": verdict} | outlook]}
    if not advice.uplift.supported:  # the answer's value is that of the best guess
        outlook[f"{answer.objective} a period"] = math.nan
    rows = foremost(advice)
    return {
        "Prices": [_price(row, advice.uplift.supported) for row in rows],
        "Totals": [_totals(rows, advice.money)] if advice.money else [],
        "Verdict": [_verdict(advice) | outlook | {"remarks": " ".join(advice.remarks.splitlines())}],
        **_trade_off(advice, rows),
    }


def _labels(row: PriceRow) -> Row:
    return {"item": row.item, "name": row.name or None, "code": row.code or None}


def _price(row: PriceRow, supported: bool) -> Row:
    """The new prices are the list to act on, so a row can be copied without the verdict."""
    at_limit = [end for end, is_limit in (("floor", row.floor_is_limit), ("ceiling", row.ceiling_is_limit)) if is_limit]
    return {
        **_labels(row),
        "category": row.category or None,
        "current price": row.current,
        "floor": row.floor,
        "new price": row.new,
        "ceiling": row.ceiling,
        "change": row.change,
        "why": row.reason or None,
        "cost": None if math.isnan(row.cost) else row.cost,
        **_before_and_after(row.before, row.after),
        "advice": "raise" if row.change > 0 else "lower" if row.change < 0 else "keep",
        "only a limit": " and ".join(at_limit) or None,
        "no room": None if row.no_room in row.reason else row.no_room,
        "current is": row.current_is or None,
        "last charged": row.last if row.last_differs else None,
        "best guess": None if supported else row.best,
        "lower bound": row.lower,
        "upper bound": row.upper,
        "elasticity": row.elasticity,
    }


def _before_and_after(before: Trade, after: Trade) -> Row:
    """In an ordinary period."""
    units = {"current units": before.units, "expected units": after.units}
    revenue = {"current revenue": before.revenue, "expected revenue": after.revenue}
    if math.isnan(before.profit):
        return units | revenue | {"added revenue": after.revenue - before.revenue}
    profit = {"current profit": before.profit, "expected profit": after.profit}
    margins = {"current margin": before.margin, "new margin": after.margin}
    return margins | units | revenue | profit | {"added profit": after.profit - before.profit}


def _totals(rows: list[PriceRow], money: Money) -> Row:
    """The sums of the items' rows, and then the gain to plan on, which in a catalogue allows for lucky estimates."""
    return {
        "period": money.period,
        **_before_and_after(*totals_of(rows)),
        "gain to plan on": money.gain,
        "90% from": money.lower,
        "90% to": money.upper,
        "made last year": money.last_year,
        "year's gain": money.year_gain,
        "share of last year": money.share_of_last_year,
        "sold on offer": money.offer_share,
        "at the file's costs": money.today_at_file_costs,
    }


def _verdict(advice: Advice) -> Row:
    gain = list_gain(advice) or Gain(math.nan, math.nan, math.nan)
    words = {"verdict": advice.verdict, "money": sentences.in_money(advice), "bounds": sentences.promise(advice)}
    numbers = {"gain": gain.expected, "gain from": gain.lower, "gain to": gain.upper}
    return {name: text or None for name, text in words.items()} | numbers


def _trade_off(advice: Advice, rows: list[PriceRow]) -> dict[str, list[Row]]:
    if not (levels := dict(enumerate(advice.trade_off, start=1))):
        return {}
    objective, today = advice.answer.objective, abs(advice.money.today) if advice.money else math.nan
    summary = [
        {"level": number, "units change": level.units, f"{objective} change": level.profit}
        | {f"added {objective}": today * level.profit}
        for number, level in levels.items()
    ]
    prices = [
        _labels(row) | {f"level {number}": level.prices[row.place] for number, level in levels.items()} for row in rows
    ]
    return {"Trade-off": summary, "Trade-off prices": prices}


def _chart_trade_off(rows: list[Row], book: Any) -> None:
    """Beside its table, with a line for each group."""
    title, names = "Trade-off", list(rows[0])
    across, lines = names.index("units change"), dict[str, list[int]]()
    for place, row in enumerate(rows, start=1):
        lines.setdefault(row.get("group", ""), []).append(place)
    chart = book.add_chart({"type": "scatter", "subtype": "straight_with_markers"})
    for places in list(lines.values())[:MOST_CHARTED]:
        xs, ys = ([title, places[0], column, places[-1], column] for column in (across, across + 1))
        chart.add_series({"name": [title, places[0], 0], "categories": xs, "values": ys, "marker": {"type": "circle"}})
    look = {"num_format": "+0%;-0%;0%", "label_position": "low"}
    chart.set_x_axis(look | {"name": names[across]})
    chart.set_y_axis(look | {"name": names[across + 1], "major_gridlines": {"visible": False}})
    chart.set_title({"name": "Best guesses at each level of volume", "name_font": {"size": 11}})
    chart.set_legend({"none": len(lines) == 1})
    book.get_worksheet_by_name(title).insert_chart(1, len(names) + 1, chart, {"x_scale": 1.2, "y_scale": 1.2})
