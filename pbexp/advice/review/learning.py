"""Let the demand model learn from what a review measures: an experiment, or a recent change that went otherwise."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from pbexp.advice.review.arms import Arms
from pbexp.advice.review.comparison import TOTAL, UNITS, Comparison
from pbexp.advice.review.question import Question, about_arms, compare
from pbexp.advice.review.steps import PriceSteps
from pbexp.advice.review.window import ratio
from pbexp.advice.thresholds import THRESHOLDS
from pbexp.common.arrays import Floats, picked
from pbexp.common.dialect import option
from pbexp.common.errors import InputError, counted, listing
from pbexp.demand.shop import Experiment, FittedModel, Specification
from pbexp.findings import Finding
from pbexp.panel.tolerances import TOLERATED
from pbexp.sales.excluded import exclusion, exclusions_within
from pbexp.sales.sales import Sales

ALARM = 3.0  # standard errors for one item; a change is checked unasked, so chance must seldom pass for contradiction
STEEPEST = 12.0  # elasticity; four standard deviations from the model's prior


def informed_model(sales: Sales, specification: Specification, question: Question) -> FittedModel:
    """History's, weighed against the experiment in the sales' arms, or else against a change that contradicts it."""
    named = sales.arms is not None or question != Question()
    if specification.trial is not None or sales.instruments:
        if named:
            other = option("trial" if specification.trial else "instrument")
            raise InputError(f"Name one experiment: either by {other}, or by {option('arm')} and {option('since')}.")
        return FittedModel.of(sales, specification)
    if named and question.since is None:
        raise InputError(f"Name the first period of the change with {option('since')}.")
    if sales.arms is not None:
        return _with_arms(sales, specification, question)
    model = FittedModel.of(sales, specification)
    for regular in _changes(model, question):
        if corrected := _if_contradicted(model, specification, regular):
            return corrected
    return model


def _with_arms(sales: Sales, specification: Specification, question: Question) -> FittedModel:
    """The model is fitted without the experiment's periods, so that they count once and set no current price."""
    window = question.window(sales, specification.exclude).screened()
    arms, comparisons = compare(PriceSteps.of(window), question.against)
    extent = f"{counted(window.horizon, sales.calendar.unit)} in {counted(int((arms.codes >= 0).sum()), 'store')}"
    findings = (Finding("evidence_trial", figures={"extent": extent}), *about_arms(window, arms, comparisons))
    experiment = replace(_experiment(arms, comparisons), findings=findings)
    if not experiment.tested.any():
        raise InputError(
            f"The arms' prices did not move apart from {question.since} on, so they show nothing about prices. "
            f"Check {option('since')} and {option('arm')}."
        )

    since, stop = question.places(sales.calendar)
    if stop < len(sales.calendar):
        excluded = (*specification.exclude, exclusion(sales.calendar, since, stop - 1))
        specification = replace(specification, exclude=excluded)
    else:
        specification = replace(specification, exclude=exclusions_within(sales, specification.exclude, 0, since))
        sales = sales.during(0, since)
        notice = Finding("current_before_change", figures={"since": question.since})
        experiment = replace(experiment, findings=(*findings, notice))
    if (new := np.bincount(sales.item, minlength=len(sales.items)) == 0).any():
        raise InputError(
            f"{listing(picked(sales.items, new))} sold only during the experiment. Pick the other items with "
            f"{option('items')}."
        )
    model = FittedModel.of(sales, replace(specification, for_trial=True))
    on_sale = model.standing(np.ones(len(arms.codes), bool)).on_sale  # the model expects nothing of other items
    return model.given(experiment.without(~on_sale))


def _experiment(arms: Arms, comparisons: Sequence[Comparison]) -> Experiment:
    steps = np.nan_to_num(np.log1p([each.price_changes[:TOTAL] for each in comparisons]))
    effects = np.log(np.array([each.ratios[UNITS, :TOTAL] for each in comparisons]).clip(0.01))
    expected = np.array([each.expected[UNITS, :TOTAL] for each in comparisons])

    # The variance is that of Student's t, and no less than that of a count.
    variances = [
        each.standard_errors[UNITS, :TOTAL] ** 2 * each.freedom / max(each.freedom - 2, 1) for each in comparisons
    ]
    deviations = np.sqrt(np.maximum(variances, ratio(np.ones(1), expected)))

    # An effect that no elasticity could explain has another cause. But if other stores show that it came with the
    # item's own step, it counts as the steepest response.
    most = STEEPEST * (np.abs(steps) + np.abs(steps).mean(axis=1, keepdims=True)) + ALARM * deviations
    follows_step = (arms.codes == 0).any() & (np.abs(steps) > TOLERATED.same) & (effects * steps < 0)
    effects = np.where(follows_step | (np.abs(effects) < most), effects.clip(-most, most), np.nan)
    known, deviations = np.isfinite(effects).ravel(), deviations.ravel()

    # Arms are correlated through the stores that they are compared with.
    shared, *own = 1 / np.bincount(arms.codes[arms.codes >= 0], minlength=2).clip(1)
    of_arms = (shared + np.diag(own)) / np.sqrt(np.outer(shared + np.array(own), shared + np.array(own)))
    correlation = np.kron(of_arms, np.mean([_correlation(each) for each in comparisons], axis=0))
    covariance = (correlation * np.outer(deviations, deviations))[np.ix_(known, known)]
    return Experiment(steps, effects, covariance)


def _correlation(comparison: Comparison) -> Floats:
    """Of the items' errors, shrunk towards one for all pairs by how few degrees of freedom it rests on."""
    errors = np.nan_to_num(comparison.errors[:, UNITS, :TOTAL])
    scores, count = ratio(errors, np.linalg.norm(errors, axis=0)), errors.shape[1]
    measured = scores.T @ scores
    typical = max((measured.sum() - measured.trace()) / max(count * (count - 1), 1), 0)
    weight = comparison.freedom / (comparison.freedom + count)
    return np.where(np.eye(count) == 1, 1.0, weight * measured + (1 - weight) * typical)


def _changes(model: FittedModel, question: Question) -> Iterator[PriceSteps]:
    """The change in question, or else recent ones. Cells that the model leaves out do not count here either."""
    sales = model.sales
    if question.since is None and sales.calendar.days is None:
        return
    window, stop = question.window(sales), question.places(sales.calendar)[1]
    window = window.without(~model.counted[stop - len(window.seen) : stop])
    regular = PriceSteps.of(window)
    for since in regular.standing_changes() if question.since is None else [window.past]:
        yield replace(regular, window=replace(window, past=since))


def _if_contradicted(model: FittedModel, specification: Specification, regular: PriceSteps) -> FittedModel | None:
    """The model without the periods since a change, weighed against them, if it cannot explain their sales."""
    window = regular.window
    try:
        arms, comparisons = compare(regular)
    except InputError:  # too short a past to judge by
        return None
    standing = model.standing(np.ones(len(arms.codes), bool))
    current, experiment = standing.current, _experiment(arms, comparisons).without(~standing.on_sale)
    before, steps = _prices_before(regular, arms, current), experiment.steps * experiment.tested
    experiment = replace(experiment, before=before, steps=steps, against_stores=bool((arms.codes == 0).any()))
    if not experiment.against_stores:  # a step that today's price lacks is an offer, and the model knows what those do
        experiment = experiment.without(np.log(current / before) * steps[0] < steps[0] ** 2 / 2)

    # This model has bent towards those sales. Only if they stray from it even so is it worth fitting one without them.
    if not _surprise(experiment, model.expected_effects(experiment)[None], THRESHOLDS.contradiction):
        return None
    calendar = window.sales.calendar
    try:
        excluded = (*specification.exclude, exclusion(calendar, window.past, len(calendar) - 1))
        unbent = FittedModel.of(model.sales, replace(specification, exclude=excluded))
    except InputError:
        return None
    if not (surprise := _surprise(experiment, unbent.predicted(experiment), ALARM)):
        return None
    since, (item, figures) = calendar.labels[window.past], surprise
    finding = Finding("sales_contradict_model", (model.sales.items[item],), (since,), figures, {"since": since})
    return unbent.given(replace(experiment, findings=(finding,)), model)


def _surprise(experiment: Experiment, predicted: Floats, least: float) -> tuple[int, dict[str, float]] | None:
    """The changed item that strays most from the `predicted` draws, with its figures.

    None unless one of those items, or their mean, strays by at `least` so many standard errors.
    """
    known = np.isfinite(experiment.effects[0])
    if not (changed := experiment.tested[known]).any():
        return None
    contrasts = np.vstack([np.eye(len(changed))[changed], changed / changed.sum()])
    found, expected = contrasts @ experiment.effects[0, known], predicted @ contrasts.T
    variances = expected.var(axis=0) + np.diag(contrasts @ experiment.covariance @ contrasts.T)
    scores = np.abs(found - expected.mean(axis=0)) / np.sqrt(variances)
    if scores.max() < np.sqrt(least**2 + 2 * np.log(changed.sum())):  # the largest of many is larger by chance
        return None
    worst = scores[:-1].argmax()
    figures = {"found": float(np.expm1(found[worst])), "expected": float(np.expm1(expected[:, worst].mean()))}
    return int(np.flatnonzero(known & experiment.tested)[worst]), figures


def _prices_before(regular: PriceSteps, arms: Arms, otherwise: Floats) -> Floats:
    """Each item's mean regular price before the change, in the stores that made it."""
    window = regular.window
    stocked = window.known.any(axis=0) & (arms.codes == 1)[:, None]
    old = regular.steps(window.past, len(regular.logs))[0]
    return np.where(stocked.any(axis=0), np.exp(ratio((old * stocked).sum(axis=0), stocked.sum(axis=0))), otherwise)
