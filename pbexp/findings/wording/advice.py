"""Findings about advised prices, and the reasons against supporting them."""

WARNINGS = {
    "bulk_priced": (
        "The price depends on the size of the order for {items}: large orders pay less, which looks as if a low price "
        "sold more. Give the list price with {--price}."
    ),
    "off_sale": "The latest periods have no sales of {items}, so what is off sale keeps its price.",
    "price_held": "The price never changes for {items}, so it is held. Try other prices to learn.",
    "priced_together": "The prices of {items} always moved together, so they are priced together.",
    "uneven_prices": (
        "The stores charge different prices for {items}, and the advice is for the middle one. Apply it as a "
        "percentage. To give each price list its own, add {--zone}."
    ),
    "rising_demand": (
        "Fitted demand rises with its own price for {items}. That is usually noise, or prices that were raised when "
        "demand was high; do not act on it."
    ),
    "held_for_rising_demand": (
        "The price of {items} is kept, since sales seem to rise with it. That is usually noise, or prices that were "
        "raised when demand was high. Try other prices to learn."
    ),
    "extrapolated": (
        "The best price lies outside the range ever observed for {items}, so its effect is extrapolated. Try it on a "
        "small scale first."
    ),
    "more_units_uncosted": (
        "No costs were given, and the new prices take selling {share:.0%} more units, so more revenue can mean less "
        "profit. Give the costs with {--cost} or {--limits}."
    ),
    "baseline_loss": "The baseline prices make a loss, and gains are fractions of that loss. Check the costs.",
}

NOTES = {
    "controls": "This allows for {controls}.",
    "lasting_believed": (
        "A lasting change is expected to do {of_an_item:.0%} of what past ones did, and {of_the_range:.0%} if all "
        "prices move together; {--lasting} overrules that."
    ),
    "lasting_believed_of_one": (
        "A lasting change is expected to do {of_an_item:.0%} of what past ones did; {--lasting} overrules that."
    ),
    "lasting_given": "A lasting change is taken to do {of_an_item:.0%} of what past ones did.",
    "best_guess": "The best guess, which is not supported, would bring {gain}.",
    "at_end_of_range": (
        "The best guess for {items} is the current price only because none beyond was ever charged. To look further, "
        "add {remedy}."
    ),
    "hedged": "Some new prices move against the best guess to offset the others' risk, so act on the list as a whole.",
    "against_possible_loss": "The best guess could be a loss.",
    "against_doubtful_gain": "The best guess could gain next to nothing.",
    "against_slight_gain": "The best guess gains too little to act on.",
    "against_forced_loss": "Even the best that the limits and rules allow is a loss.",
    "against_weak_instrument": "The instrument is too weak to show what prices do.",
    "against_weak_trial": "Too little of the trial's plan was carried out.",
    "against_unused_column": "A column could change the answer, and must be settled first.",
    "against_bulk_prices": "The price paid depends on the size of the order.",
    "against_line_totals": "A column seems to hold the money for several units.",
    "against_mixed_items": "An item seems to be several things, so its price changes may be changes of mix.",
    "against_unknown_today": "The sales do not settle today's prices or costs.",
    "against_no_variation": "No list price of what is on sale has changed, so the sales cannot show what one does.",
    "against_items_left_out": "The best guess sells more, perhaps at the cost of the items that were left out.",
    "against_rising_demand": "The sales do not show that higher prices sell less, so prices may have followed demand.",
    "against_no_check": "The history is too short to be checked on held-out periods.",
    "against_latest_periods": "The latest periods, taken by themselves, show that the best guess would be a loss.",
    "no_costs": "No costs were given, and more revenue can mean less profit.",
    "still_a_loss": "The result would still be a loss.",
    "try_a_trial": "To see what a trial would settle, run: {command}",
}
