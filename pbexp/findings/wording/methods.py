"""Findings of the paper's methods and their kin, which fit one straight line to all the periods as they are."""

_TAKEN_FOR_PRICE = (
    "Prices and sales both follow {cause} for {items}, and the fit takes that for the effect of price (allowing for it "
    "moves the least-squares elasticity of {example!r} from {before:.2f} to {after:.2f})."
)

WARNINGS = {
    # The history.
    "faint_changes": (
        "The price changes by under {share:.1%} for {items}. If that is only rounding, its slope is noise: round the "
        "prices, so that it is held fixed."
    ),
    "unsold_fitted": "Nothing was ever sold of {items}, so its price means little. Leave it out with {--items}.",
    "stop_fitted": (
        "Sales that are otherwise brisk stop dead for {items} ({example!r}: in {idle:,} of {total:,} periods). If it "
        "was not on sale then, the fit takes that for the effect of price: blank both its price and its units there."
    ),
    "dominant_period": (
        "One period's sales outweigh all others for {items} ({example!r}: {units:g} units against a usual {usual:g}). "
        "Correct it if it is a slip; if it was a promotion, the slopes say little about ordinary prices."
    ),
    "unlike_stores": (
        "The pooled stores differ in both price and sales for {items}, and the fit takes that for the effect of price. "
        "Analyse them separately with {--by}."
    ),
    "calendar_omitted": _TAKEN_FOR_PRICE.replace("{cause}", "the {cause}")
    + " Use {pbexp recommend}, which allows for it.",
    "control_omitted": _TAKEN_FOR_PRICE.replace("{cause}", "{cause!r}") + " Add {remedy}, or use {pbexp recommend}.",
    "collinear_prices": (
        "Prices move almost in step{controls:? with each other or the controls} for {items}, so their effects are "
        "barely separable. Leave one out with {--items}, or vary them independently."
    ),
    "few_periods": (
        "{total} periods are few for {changing:#changing price}, so the slopes are mostly noise. Add periods, or pick "
        "fewer items with {--items}."
    ),
    # The bounds.
    "resamples_lost": (
        "{lost:,} of {resamples:,} resamples lose the variation in the price of {items} and were left out, so the "
        "bounds understate the uncertainty. Add periods with other prices, or pick fewer items with {--items}."
    ),
    "local_samples": (
        "In {unproved:,} of {count:,} {noun}s the best prices found are a local optimum, not proved global."
    ),
    "folds_lost": (
        "{lost} of {folds} folds lose the variation in the price of {items}{left_out:? and were left out}.{held:? What "
        "cannot be cross-validated is held at its average price.} Use fewer {--folds}, or add periods with other "
        "prices."
    ),
    "over_budget": (
        "The bounds are {width:.4g} wide in all, over the soft budget of {budget:.4g}. Raise {--penalty}, or leave it "
        "out to make the budget binding."
    ),
    "point_bounds": (
        "The bounds are a point for {items}: cross-validation scored one fixed price above any range. That is the "
        "search's pick among many that score alike, not a sign of certainty. The bootstrap shows how sure it is."
    ),
    # The best prices.
    "negative_sales": (
        "Predicted sales are negative for {items} ({example!r}: {units:.4g} units): the model is stretched too "
        "far. Narrow the feasible prices with {--limits}."
    ),
    "unfamiliar_prices": (
        "Taken together, the best prices are further from the usual ones than in {share:.0%} of past periods, so their "
        "effect rests on the form of the model. Narrow them with {--limits}, or move in steps."
    ),
    "at_edge": (
        "The best price rests on the edge of the feasible range for {items}: the limit sets it, not the data, which "
        "show only a direction."
    ),
    "local_optimum": (
        "The prices are a local optimum: the best found, not proved global. Fewer items would allow a proof; pick some "
        "with {--items}."
    ),
    "searched_optimum": (
        "The prices are a local optimum: a regressor shows only its predictions, so they are the best that a search "
        "found, not proved global. A rough model's best prices often sit on an accidental peak, which bagging avoids."
    ),
}

NOTES = {
    "penalty_tuned": "Cross-validation set the {kind} penalty to {penalty:.2g}, on standardised prices and sales.",
    "size_tuned": "Cross-validation chose a worst case of {size:g} standard errors.",
    "model_blended": (
        "Predictions are {share:.0%} the model's and for the rest the least-squares line's, the blend that best "
        "predicts the periods left out of each resample."
    ),
}
