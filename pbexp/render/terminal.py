"""Analyses as text to take in at a glance."""

from collections.abc import Sequence
from dataclasses import dataclass

from pbexp.advice.advice import Advice
from pbexp.advice.answer import AnswerRecord
from pbexp.analysis.outcome import Analysis, Groups
from pbexp.bounds.table import METHODS
from pbexp.common.dialect import option
from pbexp.render import sentences
from pbexp.render.foremost import foremost, shown_of
from pbexp.render.overview import (
    brief_headings,
    in_brief,
    overall_money,
    overall_verdict,
    recommendations,
    shared_remarks,
)
from pbexp.render.price_list import price_table
from pbexp.render.text import amount, columns, decimals_for, number, paragraph, printable
from pbexp.render.trade_off import trade_off_table

ROWS_OF_A_CATALOGUE = 12  # which leaves room on a screen for the verdict and the notes
UNCHECKED = "Fitted optima promise too much; `pbexp recommend` checks the gain on held-out periods."
WORDS = ("item", "name", "code", "why")  # the columns that are flush left


@dataclass(frozen=True)
class _View:
    """The remarks that all groups `share` stand once, at the end."""

    width: int | None
    whole: bool
    verbose: bool
    shared: Sequence[str]


def as_table(
    groups: Groups, by: str | None, width: int | None = None, whole: bool = False, verbose: bool = False
) -> str:
    """Sentences are wrapped to any `width`. Groups begin with one line each.

    A long list is cut unless `whole`, and the elasticities are shown if `verbose`.
    """
    advised = recommendations(groups)
    view = _View(width, whole, verbose, shared_remarks(advised.values()))
    parts = [_overview(groups, by, width)] if by else []
    for name, analysis in groups.items():
        heading = printable(f"== {by} {name} ==") + "\n" if by else ""
        parts.append(heading + _section(analysis, view))
    parts += [f"== all groups ==\n{_bullets(view.shared, width)}"] if view.shared else []
    return "\n".join(parts) + ("" if advised else paragraph(UNCHECKED, width))


def _bullets(remarks: Sequence[str], width: int | None) -> str:
    return "".join(paragraph(f"- {remark}", width, indent="  ") for remark in remarks)


def _overview(groups: Groups, by: str, width: int | None) -> str:
    advised = bool(recommendations(groups))
    header = [by, *brief_headings(advised)]
    rows = [[name, *_in_brief(analysis)] for name, analysis in groups.items()]
    table = columns([header, *(row + [""] * (len(header) - len(row)) for row in rows)])
    return (
        paragraph(f"{overall_verdict(groups)} {overall_money(groups)}".strip(), width) + f"\n{table}"
        if advised
        else table
    )


def _in_brief(analysis: Analysis | str) -> list[str]:
    if isinstance(analysis, str):
        return ["no answer"]
    return in_brief(analysis.recommendation or analysis.answer)


def _section(analysis: Analysis | str, view: _View) -> str:
    if isinstance(analysis, str):
        return paragraph(f"No answer: {analysis}", view.width)
    text = _advice(analysis.recommendation, view) if analysis.recommendation else _estimate(analysis.answer)
    if analysis.relative_revenue is not None:
        text += f"Relative revenue against the truth: {analysis.relative_revenue:.4f}\n"
    return text


def _advice(advice: Advice, view: _View) -> str:
    def prose(*texts: str) -> str:
        return "".join(paragraph(text, view.width) for text in texts if text)

    rows = foremost(advice, None if view.whole else ROWS_OF_A_CATALOGUE)
    table = price_table(advice, rows, elasticities=view.verbose)
    left = [place for place, heading in enumerate(table) if heading in WORDS]
    cut = shown_of(advice, rows)
    cut = cut and f"{cut} For all, add {option('output', 'prices.xlsx')} or {option('report', 'prices.html')}."
    remarks = [remark for remark in advice.remarks.splitlines() if remark not in view.shared]
    parts = [
        prose(advice.verdict, sentences.in_money(advice)),
        prose(sentences.what_to_do(advice)),
        columns([list(table), *zip(*table.values(), strict=True)], left, view.width) + prose(cut),
        prose(f"{sentences.promise(advice)} {sentences.about_marks(rows)}".strip()),
        _bullets([*sentences.about_no_room(rows), *remarks], view.width),
    ]
    if advice.trade_off:
        head, prices = trade_off_table(advice, rows)
        parts += [prose(sentences.TRADE_OFF), columns([*head, [""] * len(head[0]), *prices])]
    return "\n".join(filter(None, parts))


def _estimate(answer: AnswerRecord) -> str:
    method, money = METHODS[answer.method], f",.{decimals_for(answer.usual_prices)}f"
    table = {
        "cost": (answer.costs, money),
        "usual price": (answer.usual_prices, money),
        "lower": (answer.lower, money),
        "upper": (answer.upper, money),
        "best price": (answer.prices, money),
        "elasticity": (answer.elasticities, ".2f"),
        "R²": (answer.r2, ".2f"),
    }
    optimality = "" if answer.method == "bagging" else f" ({answer.optimality} optimum)"  # its prices are a mean
    shown = [
        [name, *(number(value, spec) for value in values)]
        for name, (values, spec) in table.items()
        if values is not None
    ]
    return (
        f"{method.title}, {method.level.name} {answer.level:.6g}, from {answer.periods:,} periods\n\n"
        + columns(list(zip(["item", *answer.items], *shown, strict=True)))
        + f"\nPredicted {answer.objective} a period: {amount(answer.value)}{optimality}\n"
    )
