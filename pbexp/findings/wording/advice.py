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
        "percentage, or give each price list its own with {--zone}."
    ),
    "rising_demand": (
        "Fitted demand rises with its own price for {items}. That is usually noise, or prices that were raised when "
        "demand was high; do not act on it."
    ),
    "extrapolated": (
        "The best price lies outside the range ever observed for {items}, so its effect is extrapolated. Try it on a "
        "small scale first."
    ),
    "baseline_loss": "The baseline prices make a loss, and gains are fractions of that loss. Check the costs.",
}

NOTES = {
    "controls": "This allows for {controls}.",
    "mostly_discounts": "Past changes of price are mostly short discounts, and a lasting one can work differently.",
    "no_costs": "No costs were given, and more revenue can mean less profit.",
    "still_a_loss": "The result would still be a loss.",
    "try_a_trial": "To see what a trial would settle, run: {command}",
}
