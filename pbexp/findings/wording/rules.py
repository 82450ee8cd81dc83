"""Findings about the rules, and about prices that break a habit of the shop's."""

WARNINGS = {
    "below_cost": "The price, less any tax, is below cost for {items}, so every sale loses money. "
    "Add {remedy} to forbid that.",
    "ending_broken": "Every past price {habit}, but not the advice for {items}. Add {remedy} to keep to that.",
    "order_reversed": "The advice makes {dearer!r} cheaper than {cheaper!r}, which it never was. "
    "It reverses {pairs:#such pair}. To keep {kept} in order, add {remedy}",
    "current_breaks_rules": "Today's prices break {rules}. The list to act on mends that by moving {items}, which the "
    "data alone would not support.",
    "rules_move_fixed": "The rules move the price of {items}, though the data do not show what that does to sales.",
    "rules_move_aside": "The rules move the price of {items}, though {--top} would leave it as it is.",
    "rules_leave_range": "The rules take the price of {items} beyond the range seen, or more than {reach:.0%} from "
    "the current one, where its effect is less certain.",
    "rules_part_tied": "The rules part the prices of {items}, which always moved together, so the data do not show "
    "what that does to sales.",
    "zones_reversed": "The rules reverse the order of the zones for {items}: a zone that is cheaper today becomes "
    "dearer than another.",
}

NOTES = {
    "limit_as_share": "{--limits}: read max as a percentage for {items}; for a price, give a min too.",
    "zones_in_order": "The price of {items} is limited so that a zone that is cheaper today does not become dearer. "
    "Add {remedy} to allow that.",
}
