"""Findings about suspect data and what was done with it, and about the prices and costs that are taken for today's."""

_OVERRULE = "If that is wrong, give today's prices with {--current}, or as `current` in {--limits}."

WARNINGS = {
    "price_left_out": (
        "A price is far from the usual one for {items} ({price:g} against {usual:g}), so it was left out with its "
        "sales: {when}. Correct it if it is a slip."
    ),
    "sales_left_out": (
        "Sales are far from what the price explains for {items}, as after one outsize order or a slip, so they were "
        "left out with their price: {when}."
    ),
    "cost_left_out": "A cost is far from the usual one for {items}, so it was left out with its sales: {when}.",
    "sold_out": "No stock was left of {items}, so those sales do not show demand, and were left out: {when}.",
    "outage": "Sales stop dead for {items}, as when nothing can be delivered, so those periods were left out: {when}.",
    "clearance": (
        "Sales fell under a last markdown of {items}, which seems to be ending. Those periods were left out, and the "
        "price before them is taken as the regular one: {when}."
    ),
    "part_period": "The whole range sells far less in {when}, as in a part of a {unit}, so that was left out.",
    "pack_changed": (
        "The price of {items} steps to {factor:.3g} times its level in {periods}, as when the pack changes. Earlier "
        "prices were scaled to today's pack, and the step itself does not count as a change of price."
    ),
    "cost_jump": (
        "The cost of {items} has only just jumped, from {before:g} to {last:g} in {periods}. It is taken to be "
        "{taken:g}. If that is wrong, give today's as `cost` in {--limits}."
    ),
    "cost_set_aside": (
        "The last cost of {items}, {last:g}, seems to be that of an offer or a slip. It is taken to be {taken:g}, as "
        "before. If that is wrong, give today's as `cost` in {--limits}."
    ),
    "current_guessed": (
        "The last price charged is taken for an offer or a slip, and not for the current one: {prices}. " + _OVERRULE
    ),
}

NOTES = {
    "excluded": "Left out as asked: {when}.",
    "current_not_last": "The current price is the regular one, and not the last one charged: {prices}. " + _OVERRULE,
    "price_jump": "A price that has only just jumped is taken for the current one: {prices}. " + _OVERRULE,
}
