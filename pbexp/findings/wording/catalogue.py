"""Findings about a catalogue that is too large for one model."""

# What is added to a finding that stands for several, if it names items of its own and if not.
AMONG = {
    True: "(The like holds for {count:#item} in all.)",
    False: "(This or the like is about {count:#item} only: {names:2}.)",
}

WARNINGS = {
    "block_failed": "No model could be fitted for {items}, so their prices are kept. {reason}",
    "blocks_doubted": "The prices of {items} are kept, since their models cannot be trusted. {reason}",
    "no_category": (
        "No column says which items compete, so {priced:#item} were fitted in {blocks} blocks of those whose prices "
        "moved alike. Cross effects were considered within each block, and between it and all other items taken as "
        "one. Name a column of categories with {--category}."
    ),
}

NOTES = {
    "against_nothing_to_price": "No item's sales show what its price does.",
    "days_added": "The {unit}s were added up to weeks, so a period is a week.",
    "stores_added": (
        "The {stores:,} stores were added up to {pools:#pool}, by how their prices moved. A price is the middle "
        "store's; where others charge more or less, apply its change as a percentage."
    ),
    "by_category": (
        "The categories were fitted one by one: {priced:#item} in {categories:,} of them. Cross effects were "
        "considered within each, and not between them."
    ),
    "by_split_category": (
        "The categories were fitted one by one, large ones in blocks: {priced:#item} in {categories:,} of them. Cross "
        "effects were considered within each block and with the rest of its category, and not between categories."
    ),
    "prices_kept": "Prices are kept for {count:#item} with {share:.0%} of the revenue: {why}.",
    "items_ended": "Not listed: {count:#item} no longer sold.",
}
