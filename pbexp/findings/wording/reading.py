"""Findings about a file as it is read."""

_REPEATS = "{count:#period} with an item more than once (the first is {first})"
_ABSENT = "{count:#time}, an item has no row in a period"
_AS_UNIT_PRICE = "{column!r} was read as the price of one unit"
_NOT_JOINED = "{count:,} of the {total:,} rows of {table} match nothing in the sales: {examples}."
_PRICE_PAID = "All prices are those paid: {price!r} less {column!r}, which was read as {kind}."
_PER_EXPOSURE = "Units are taken to be in proportion to {column!r}, and are reckoned at its level of late."

SIGNS_OF_REVENUE = {
    "price": "the price of one unit, but grows in proportion to the units",
    "counted": "the price of one unit, but is often a multiple of the last, as if a column of quantities were missing",
    "units": "units sold, but is always a whole multiple of the price",
}

# The file holds something that could change the answer, and only the user can say what it is. Until then, no change of
# prices is supported, and a review claims nothing.
UNSETTLED = (
    *("unused_column", "other_price", "total_differs", "maybe_revenue"),
    *("discount_unclear", "discount_unused", "exposure_moves_with_price"),
)

WARNINGS = {
    "given": "{text}",  # a warning that a program put into its own History or Sales
    "unmatched_rows": (
        "{count:,} of {total:,} rows have no match in {table}, so its columns are blank there; the first has {example}."
    ),
    "carried_forward": (
        "{count:,} of {total:,} rows have a date that {table} lacks, and got its latest row before that, as if each "
        "held until the next."
    ),
    "rows_not_joined": (
        _NOT_JOINED + " Correct any that were meant to, and give a cost or a price that is newer than the sales in "
        "{--limits}."
    ),
    "own_columns_kept": "The sales have their own {columns}, which was used in place of that in {table}.",
    # Columns
    "rows_counted": "No column gives the units, so each row was taken for one. If one does, name it with {--units}.",
    "mixed_items": (
        "The price of {items} differs with {column!r}, so its changes may be only a change of mix. To settle "
        "that, use {remedy}."
    ),
    "unpaired_columns": "Left out {columns}: an item needs both a price and a units column.",
    "dates_unused": (
        "The rows were taken in the order of the file. If {column!r} gives their dates, name it with {--period}."
    ),
    "no_item_column": "No column of items was found, so every row was read as one item. If there is one, add {--item}.",
    "price_named_as_money": _AS_UNIT_PRICE + ". If it is the money for all, use {--revenue} instead.",
    "maybe_revenue": "{column!r} was read as {sign}. If it is money, name it with {--revenue} instead.",
    "total_differs": (
        "{column!r} is less than {price!r} × the units, by an amount that changes, as if other prices were paid. To "
        "take the prices from it, use {remedy} and leave out any {--price}; if it is not the money taken, name it "
        "with {--ignore}."
    ),
    "unused_column": (
        "Column {column!r} was not used, and {effect}. Add {remedy}; or if it only follows from the sales, name it "
        "with {--ignore}."
    ),
    "other_price": (
        "Prices were read from {price!r}, and {column!r} was not used. If that is what customers paid, fill in any "
        "blanks in it and name it with {--price}; if not, name it with {--ignore}."
    ),
    "discount_assumed": _PRICE_PAID + " If that is wrong, add {remedy}.",
    "discount_unclear": (
        _PRICE_PAID + " It could also be {other_kind}. To confirm the first, add {remedy}; for the second, end that "
        "with :{other} instead."
    ),
    "discount_unused": (
        "The file does not show whether {price!r} is before or after {column!r}, which was not taken off. To take it "
        "off, name it with {--discount}; if the price is the one paid, name it with {--ignore}."
    ),
    "exposure_assumed": _PER_EXPOSURE + " If they are not, name that column with {--ignore}.",
    "exposure_moves_with_price": (
        _PER_EXPOSURE + " It moves with the price, so this changes the answer. To confirm it, add {remedy}; if the "
        "price itself moves it, name it with {--ignore}."
    ),
    "promotion_assumed": (
        "{column!r} was taken for a promotion flag, which may change the answer. To confirm that, add {remedy}; if it "
        "is none, name it with {--ignore}."
    ),
    "year_unused": "{column!r} was not taken for the periods' year. If it is, name that column 'year'.",
    "limits_unused": "{--limits}: did not use {columns}.",
    # Cells
    "date_order": (
        "{cell} can be read as more than one date. Add {--date-order} with one of {orders} to say which; until then, "
        "only the order of the dates is used."
    ),
    "dateless_labels": (
        "The periods in column {column!r}, such as {example!r}, look like dates but yield none. Only their order is "
        "used, and it may be wrong, and with it the current prices. Write them as in 2024-01-31."
    ),
    "faulty_cells": "{cell}, where {needed} is needed{others:? (# more like it)}. Such cells were left out.",
    "idle_cells": (
        "Item {item!r} has 0 units and no price in row {row}{others:? (# more like it)}, which was taken as blank. If "
        "it was on sale, fill in its price."
    ),
    # Rows
    "short_rows": (
        "Row {row}{others:? (and # more)} has fewer cells than the header. The missing cells were taken to be the last "
        "ones: check that no other is lost."
    ),
    "failed_rows": (
        "Left out {count:,} of {total:,} rows as no sales, since their {column!r} is {values}. To choose the rows "
        "yourself, use {--where}; to keep all, add {remedy}."
    ),
    "values_absent": "No row has {values} in {column!r}, though {--where} names that. Check the spelling.",
    "unlabelled_rows": "Left out {count:#row} with no {column!r} (first: row {row}).",
    "item_without_sales": "Left out {items}, for which no period has a price and units.",
    "ended_without_cost": "Left out {items}, with no cost and no recent sale.",
    "open_prices": (
        "Left out {items}, whose price seems to be typed in at each sale. To price such an item anyway, name it in "
        "{--items}."
    ),
    "total_left_out": "Left out {name!r}, whose units add up the other {kind}s'.",
    "total_added": "{column} {name!r} was pooled with the others. If it adds them up, leave it out with {--where}.",
    "repeats_added": "In " + _REPEATS + ", units were added at their volume-weighted price.",
    "repeats_dropped": "Left out " + _REPEATS + ". To add up such rows instead, use {remedy}.",
    "times_of_day": "The periods are times of day, as on receipts. Add {remedy} to add up each day's sales.",
    "part_period_left_out": "Left out the {unit} from {periods}, which the file covers only in part ({covered:.0%}).",
    "absent_as_zero": (
        _ABSENT + " while the shop was open. It was taken to have sold 0 at the standing price; if it was not on sale, "
        "add {remedy}."
    ),
    "absent_as_gap": (
        _ABSENT + " between its first and its last. That was taken for a gap, when it was not on sale; if it sold "
        "nothing, add {remedy}."
    ),
    "quantity_discounts": (
        "Larger orders pay less for a unit, which is no change of price. For {count:#item}, each day's price was taken "
        "to be the list price, as paid by ordinary orders. Money is reckoned at those prices, which is {share:+.0%} "
        "against what was paid."
    ),
    "incomplete_periods": "{count:,} of {total:,} periods {lack} left out: mostly {culprits}.",
}

NOTES = {
    # Formats
    "sheet": "Read sheet {sheet!r}.",
    "header_row": "The header is in row {row}; the rows above it were skipped.",
    "mixed_encoding": "The text is UTF-8 with some bytes of cp1252.",
    "encoding": "The text is not UTF-8. It reads {example}; if that is wrong, add {--encoding}.",
    "unpivoted": "The columns {first!r} to {last!r} are periods, and their numbers were read as {holds}.",
    "item_columns": "The columns {columns} are items, and their numbers were read as {holds!r}.",
    "rows_not_needed": _NOT_JOINED,
    "joined_by_overlap": "The periods of {table} begin on other days. Each of the sales' got the one it overlaps most.",
    "joined": "Joined {table} on {keys}, for {columns}.",
    # Columns
    "columns": "Columns: {roles}.",
    "found_by_product": "{price!r} × {units!r} is another column, so they were taken for the price and the units.",
    "further_columns": "Also read: {roles}.",
    "categories": "The items' categories are the {count:,} in column {column!r}.",
    "unused_columns": "Not used: {columns:10}.",
    "unused_in_plan": "Not used in the plan: {columns:10}.",
    "cost_unused": "For profit at the costs in {column!r}, add {remedy}.",
    "discount_taken": _PRICE_PAID,
    "price_is_net": "{price!r} was taken for the price paid, with {column!r} off it already.",
    "exposure_taken": _PER_EXPOSURE,
    "same_items": "Columns {columns} name the same items; took {column!r}.",
    # Cells
    "decimal_mark": "Read {text!r} in column {column!r} as {value:g}; if that is wrong, add {--decimal}.",
    "local_midnights": "The times in column {column!r} are local midnights in UTC, and were read as local days.",
    "no_dates": "There are no dates, so each item's rows are numbered as they come.",
    "unordered_periods": "The periods in column {column!r} have no evident order, so they keep that of the file.",
    "spellings_joined": "Item names that differ only in letter case or a full stop were taken for one item.",
    "filled_down": "Blank cells in column {column!r} were taken to repeat the one above.",
    # Rows
    "skipped_rows": "Skipped row {row}{others:? and # more}: {what}.",
    "rows_selected": "Took {count:,} of {total:,} rows, by {remedy}.",
    "total_of_limits": "Skipped {name!r}, which adds up the other items' limits.",
    "receipts": "The rows are taken for receipts, and added up by day.",
    "plan_store": "The plan's store {name!r} was taken for the shop of the sales.",
}
