"""Findings about plans, and about price lists that are read back."""

WARNINGS = {
    "plan_untried": "The plan's price lies well outside the range ever observed for {items}, so its units are a guess.",
    "plan_lacks_controls": "The plan does not give {controls}, so ordinary periods were assumed.",
}

NOTES = {
    "stored_changes": "In the plan, {text!r} in {place} and its like were read as changes, such as {change:+.0%}.",
    "plan_of_best_guess": "The plan is the column 'price', the best guess. The list to act on is 'safe_price'.",
    "limits_of_list": "{--limits} is a price list: its columns 'floor' and 'ceiling' are the limits.",
    "current_column": "The current prices are those of the column {column!r} in {--current}.",
}
