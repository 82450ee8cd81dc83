"""Findings about suspect data and what was done with it, and about the prices and costs that are taken for today's."""

_IN_DOUBT = "The sales do not show which is today's regular price: {prices}. Until that is settled, the price is kept. "
_BY_ZONE = "Give each zone's prices in a table group,item,price with {--current}."

WARNINGS = {
    "price_left_out": (
        "A {what} is far from the usual one for {items} ({price:g} against {usual:g}), so it was left out with its "
        "sales: {when}. Correct it if it is a slip."
    ),
    "sales_left_out": (
        "Sales are far from what the price explains for {items}, as after one outsize order or a slip, so they were "
        "left out with their price: {when}."
    ),
    "sold_out": "No stock was left of {items}, so those sales do not show demand, and were left out: {when}.",
    "outage": "Sales stop dead for {items}, as when nothing can be delivered, so those periods were left out: {when}.",
    "clearance": (
        "Sales fell under a last markdown of {items}, which seems to be ending. Those periods were left out, and the "
        "price before them is taken as the regular one: {when}."
    ),
    "part_period": "The whole range sells far less in {when}, as in a part of a {unit}, so that was left out.",
    "pack_changed": (
        "The column {column!r} shows that the pack of {items} became {factor:.3g} times as large in {periods}. Earlier "
        "prices were converted to today's pack."
    ),
    "price_stepped": (
        "The price of {items} steps to {factor:.3g} times its level in {periods}, and sales hardly answer. The step "
        "may not be a change of price alone, so prices are compared only within the times before and after it."
    ),
    "current_doubtful": _IN_DOUBT + "Correct these prices where they are wrong, and add {remedy}.",
    "current_doubtful_in_zones": _IN_DOUBT + _BY_ZONE,
    "no_today": (
        "The rows have no dates, so none of them is today's, and the price of {items} is kept. Name a column of dates "
        "with {--period}. Or correct these prices to today's, and add {remedy}."
    ),
    "no_today_in_zones": "The rows have no dates, so none of them is today's, and the price of {items} is kept. "
    + _BY_ZONE,
    "cost_jump": (
        "The last cost may be that of an offer or a slip, so the one before is taken: {costs}. Where it could well be "
        "either, the price is kept. Give today's as `cost` in {--limits}."
    ),
}

NOTES = {
    "excluded": "Left out as asked: {when}.",
    "current_not_last": (
        "Today's regular prices are taken to be: {prices}. If that is wrong, give them with {--current}."
    ),
}
