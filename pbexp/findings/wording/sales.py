"""Findings about the sales and their fit."""

WARNINGS = {
    "cut_short": "Only the last {used:,} of {total:,} periods were used. To use all, add them up with {--every}.",
    "stray_price": (
        "A price is far from the usual one for {items} ({example!r}: {price:g} against {usual:g}). One such price can "
        "decide the whole answer, so correct it if it is a slip."
    ),
    "cost_not_positive": "The cost is zero or negative for {items}. If that is a slip, set it in {--limits}.",
    "cost_above_prices": "The cost exceeds every past price for {items}. Check that it is the cost of one unit.",
    "never_sold": "Nothing was ever sold of {items}, so its price is held.",
    "sell_outs": (
        "Sales pile up at a ceiling for {items}, as when the shelf runs empty, so those periods were taken as a floor "
        "of demand. Name a column of the stock left with {--stock}."
    ),
    "items_left_out": (
        "The profit of {items} is left out, though a cut may take those sales. To count it, keep every item in, and "
        "fix the prices that must stay with {--hold}."
    ),
    "price_follows": (
        "Price and {cause} are hard to tell apart for {items}, so the effect of price is uncertain. Only prices that "
        "vary on their own can settle it."
    ),
}

NOTES: dict[str, str] = {}
