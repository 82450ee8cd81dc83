"""What in the sales, or in their fit, a user should know of."""

from collections.abc import Iterator

import numpy as np

from pbexp.common.arrays import Floats, picked
from pbexp.demand.shop.assumptions import ASSUMED
from pbexp.demand.shop.averaging import ModelAverage
from pbexp.demand.shop.evidence.base import Evidence
from pbexp.demand.shop.evidence.instrument import about_costs_as_instrument
from pbexp.demand.shop.shifts import SHIFTS, RangeMoves
from pbexp.demand.shop.unused import about_unused_columns
from pbexp.findings import Finding
from pbexp.panel.panel import Panel
from pbexp.panel.slips import odd_costs

ENTANGLED = 0.85  # the share of a price's variance that something else explains


def diagnostics(model: ModelAverage) -> Iterator[Finding]:
    panel, sales = model.evidence.panel, model.evidence.panel.sales
    yield from sales.findings
    prices = np.where(panel.seen, panel.prices, np.nan).reshape(-1, len(sales.items))
    yield from panel.findings
    yield from odd_costs(sales.items, sales.costs, prices)
    yield from _about_units(panel)
    if not model.likeliest.converged:
        yield Finding("not_converged")
    if sales.bulk is not None:
        totals, counts = (np.bincount(sales.item, each, len(sales.items)) for each in (np.nan_to_num(sales.bulk), None))
        if (bulk := totals > ASSUMED.bulk_discount * counts).any():
            yield Finding("bulk_priced", picked(sales.items, bulk))
    if sales.omitted:
        yield Finding("items_left_out", sales.omitted)
    if model.evidence.kind != "trial":  # whose prices did vary on their own
        yield from _about_entanglement(model.evidence)
    if model.evidence.kind == "history":
        yield from about_unused_columns(model)
        yield from about_shifts(model)
        yield from about_costs_as_instrument(model)


def _about_units(panel: Panel) -> Iterator[Finding]:
    items = panel.sales.items
    if (never := panel.units.max(axis=(0, 1)) <= 0).any():
        yield Finding("never_sold", picked(items, never))
    if panel.sales.stock is None and (piled := panel.ceilings.sum(axis=(0, 1)) > 0).any():
        yield Finding("sell_outs", picked(items, piled))


def about_shifts(model: ModelAverage) -> Iterator[Finding]:
    """The clearest shift of demand, if it is beyond chance, until the move that most nearly undoes its prices'."""
    evidence, candidate = model.evidence, model.candidates[0]
    if SHIFTS not in candidate.prior.places:
        return
    moves, calendar = RangeMoves.of(evidence.panel, evidence.items.shares), evidence.panel.sales.calendar
    shifts, variances = (
        candidate.prior.named(each)[SHIFTS][0] for each in (candidate.posterior.mean, candidate.posterior.variances)
    )
    scores = shifts / np.sqrt(variances)
    first = int(np.argmax(np.abs(scores)))
    if abs(scores[first]) < ASSUMED.clear_shift:
        return
    opposite = -np.sign(scores[first]) * scores * (moves.changes * moves.changes[first] < 0)
    start, stop = (
        np.sort(moves.steps[[first, int(np.argmax(opposite))]]) if opposite.max() > 1 else (moves.steps[first], np.inf)
    )
    periods = picked(calendar.labels, (start <= calendar.steps) & (calendar.steps < stop))
    if stop == np.inf:
        yield Finding("demand_stepped", periods=periods[:1])
    else:
        yield Finding("demand_shifted", periods=periods, remedy={"exclude": f"{periods[0]}..{periods[-1]}"})


def _about_entanglement(evidence: Evidence) -> Iterator[Finding]:
    """The model allows for each of these, which widens the intervals. This says why they are wide."""
    panel = evidence.panel
    causes: dict[str, list[Floats]] = {}
    for component in evidence.components:
        if component.terms[0].name not in ("drift", "peaks", "shifts", "each holiday"):
            causes.setdefault(component.title, []).append(component.columns[:, None, None])
    for covariate in evidence.conditions.covariates:
        if covariate.role != "timing" and not covariate.of_prices and evidence.kind == "history":
            causes.setdefault(covariate.title, []).append(covariate.columns)
    for title, columns in causes.items():
        explained = [panel.varying[j] and _explained(panel, j, columns) > ENTANGLED for j in range(len(panel.varying))]
        if any(explained):
            yield Finding("price_follows", picked(panel.sales.items, np.array(explained)), figures={"cause": title})


def _explained(panel: Panel, item: int, columns: list[Floats]) -> float:
    """The adjusted R² of an item's log price on these columns, within stores."""
    parts = [np.broadcast_to(each, (*panel.seen.shape, each.shape[-1]))[:, :, item] for each in columns]
    rows = panel.centred_rows(item, [*parts, panel.written[..., item, None]])
    products, spare = rows.T @ rows, len(rows) - rows.shape[1]
    fitted = products[-1, :-1] @ np.linalg.lstsq(products[:-1, :-1], products[-1, :-1], rcond=1e-10)[0]
    return 1 - (1 - fitted / products[-1, -1]) * len(rows) / spare if spare > 0 else 0.0
