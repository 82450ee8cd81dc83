"""Findings about the review of a change of prices."""

WARNINGS = {
    "no_change_seen": (
        "No price made a lasting step in {periods}, so the forecast is at the prices that were charged, and shows "
        "only whether sales were as expected. Leave out {--since} to list the lasting changes."
    ),
    "drifting_apart": (
        "The stores of arm {arm!r} and those they are compared with were already drifting apart before the change. "
        "The intervals are widened by how far they did. Stores that are chosen at random avoid this."
    ),
    "stores_not_compared": (
        "The review leaves out {count:#store} ({stores}), for want of an arm or of sales before the change."
    ),
    "split_by_counts": (
        "With only {count:#period}, the intervals assume that each unit was bought on its own. If customers buy "
        "several, they are too narrow: export a row for each day."
    ),
    "new_items": (
        "The review leaves out {items}, which sold only after the change. What customers bought there in place of "
        "the other items counts as lost."
    ),
}

NOTES = {
    "against_forecast": (
        "A forecast is weaker evidence than stores that kept their prices: whatever else began at the same time "
        "counts as the change's doing. If there are such stores, name their column with {--arm}."
    ),
    "split_test": (
        "This is read as a split test, in which chance decided who saw {control!r} and who saw another price. If "
        "customers could choose, or the arms are different places, the comparison does not hold."
    ),
    "unlike_offers": "{share:.0%} of the sales are left out, for offers that the arms did not share.",
    "current_before_change": (
        "The current prices, from which the gain is reckoned, are those before {since}. Stores that changed theirs "
        "may have part of it already."
    ),
    "arms_detected": "Only some stores changed prices in {periods} ({stores}), and are compared with the rest.",
    "pick_a_change": "To review one, add its first period, such as {remedy}.",
}
