"""Findings about what a recommendation rests on: history, an instrument or a trial."""

_OFF_PLAN = (
    " did not follow the plan, and charged {share:.0%} of its prices. The result compares what was planned, so this "
    "widens the intervals and does not bias it."
)

WARNINGS = {
    "not_converged": "The fit did not converge, so its figures are rough. Look for slips in the prices and the units.",
    "demand_shifted": (
        "From {periods}, prices moved together while demand itself seems to have changed. That was modelled as a "
        "shift of demand, and not as the effect of price. To leave those periods out, add {remedy}."
    ),
    "demand_stepped": (
        "At {periods}, prices moved together and sales did not respond as they otherwise do. That was modelled as a "
        "shift of demand."
    ),
    "stretch_carries": (
        "Much of the gain rests on {periods}, which disagrees with the rest of the history, so the interval is wider. "
        "If that time was unusual, leave it out with {remedy}."
    ),
    "weak_instrument": (
        "The instrument {instruments} is weak for {items}: it explains too little of the price (F from "
        "{strength:.1f}), so the intervals are wide. Find a stronger one, or run a trial."
    ),
    "shop_off_plan": "The shop" + _OFF_PLAN,
    "stores_off_plan": "{count:#store} ({stores})" + _OFF_PLAN,
    "stores_not_in_trial": "The trial has no sales of {count:#store} ({stores}).",
    "trial_shifted": "The trial ran {delay}{where}, and is read as it ran.",
    "sales_contradict_model": (
        "Sales since the change of price in {periods} contradict the model: the units of {items} moved {found:+.0%}, "
        "where it expects {expected:+.0%}. The advice weighs those sales, as far as a shift of demand does not "
        "explain them. For what the change earned, run {pbexp review} with {remedy}."
    ),
    "trial_unfinished": (
        "The sales lack {count:#period} of the plan. If it is still running, let it finish: stopping at the first good "
        "result overstates the gain."
    ),
    "not_tried": (
        "The trial did not vary the price of {items}, so its effect rests on history and the other items'. Keep that "
        "price with {--hold}, or try it too."
    ),
    "trial_levels_prices": (
        "The stores charge different prices, and the plan puts them all around the middle one. To keep each price "
        "list, name its column with {--zone}."
    ),
    "short_spells": "Spells this short partly measure stockpiling. Give more {--periods}.",
    "keep_in_trial": "{--keep} holds for advice, not for a trial, whose higher and lower prices roughly cancel.",
}

NOTES = {
    "evidence_history": "The evidence is history alone.",
    "evidence_instrument": (
        "The evidence is an instrument: only the price changes that {instruments} explains. Its strength is "
        "F = {strength:,.1f} for the middle item, where {least} is the least to trust."
    ),
    "evidence_trial": "The evidence is a trial of {extent}. History counts as far as it agrees with that.",
    "offers_in_trial": "{share:.0%} of the trial's prices gave way to an offer, and are no part of its evidence.",
    "costs_as_instrument": (
        "Prices follow costs here: if costs do not follow demand or promotions, name their column with {--instrument} "
        "to check this."
    ),
    "history_contradicted": (
        "The {evidence} contradicts history: it finds an average elasticity of {found:.1f}, where history alone gives "
        "{by_history:.1f}."
    ),
    "history_contradicted_for_items": "The {evidence} contradicts history about {items}.",
}
