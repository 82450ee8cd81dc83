"""Analyses as text to take in at a glance."""

import textwrap

from pbexp.advice.advice import Advice
from pbexp.advice.answer import Answer
from pbexp.analysis.outcome import Analysis, Groups
from pbexp.bounds.table import METHODS
from pbexp.common.dialect import option
from pbexp.render.foremost import foremost, shown_of
from pbexp.render.overview import brief_headings, in_brief, overall_verdict, recommendations
from pbexp.render.price_list import beneath, price_table, what_to_do
from pbexp.render.text import amount, columns, decimals_for, number, printable

ROWS_OF_A_CATALOGUE = 12  # which leaves room on a screen for the verdict and the notes
UNCHECKED = "Fitted optima promise too much; `pbexp recommend` checks the gain on held-out periods."


def as_table(groups: Groups, by: str | None, width: int | None = None, whole: bool = False) -> str:
    """Sentences are wrapped to any `width`. Groups begin with one line each. A catalogue is cut unless `whole`."""
    parts = [_overview(groups, by)] if by else []
    for name, analysis in groups.items():
        heading = printable(f"== {by} {name} ==") + "\n" if by else ""
        parts.append(heading + _section(analysis, width, whole))
    return "\n".join(parts) + ("" if recommendations(groups) else _wrapped(UNCHECKED, width))


def _wrapped(text: str, width: int | None, indent: str = "") -> str:
    text = printable(text)
    if width:
        text = textwrap.fill(text, width, subsequent_indent=indent, break_long_words=False, break_on_hyphens=False)
    return text + "\n"


def _overview(groups: Groups, by: str) -> str:
    advised = bool(recommendations(groups))
    header = [by, *brief_headings(advised)]
    rows = [[name, *_in_brief(analysis)] for name, analysis in groups.items()]
    table = columns([header, *(row + [""] * (len(header) - len(row)) for row in rows)])
    return f"{overall_verdict(groups)}\n\n{table}" if advised else table


def _in_brief(analysis: Analysis | str) -> list[str]:
    if isinstance(analysis, str):
        return ["no answer"]
    return in_brief(analysis.recommendation or analysis.answer)


def _section(analysis: Analysis | str, width: int | None, whole: bool) -> str:
    if isinstance(analysis, str):
        return _wrapped(f"No answer: {analysis}", width)
    text = _advice(analysis.recommendation, width, whole) if analysis.recommendation else _estimate(analysis.answer)
    if analysis.relative_revenue is not None:
        text += f"Relative revenue against the truth: {analysis.relative_revenue:.4f}\n"
    return text


def _advice(advice: Advice, width: int | None, whole: bool) -> str:
    shown = foremost(advice, len(advice.answer.items) if whole else ROWS_OF_A_CATALOGUE)
    answer, table = advice.answer, price_table(shown)
    outlook = f"Predicted {answer.objective} a period: {amount(answer.value)} ({answer.optimality} optimum)"
    outlook += f", from {answer.periods:,} periods"
    parts = [_wrapped(text, width) for text in (advice.verdict, what_to_do(advice)) if text]
    parts.append(columns([list(table), *zip(*table.values(), strict=True)]))
    if cut := shown_of(advice, shown):
        parts[-1] += _wrapped(
            f"{cut} For all, add {option('output', 'prices.xlsx')} or {option('report', 'prices.html')}.", width
        )
    parts.append("".join(_wrapped(f"- {remark}", width, indent="  ") for remark in beneath(advice)))
    parts.append(_wrapped(outlook, width) if advice.uplift.supported else "")
    return "\n".join(filter(None, parts))


def _estimate(answer: Answer) -> str:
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
    shown = [
        [name, *(number(value, spec) for value in values)]
        for name, (values, spec) in table.items()
        if values is not None
    ]
    return (
        f"{method.title}, {method.level.name} {answer.level:.6g}, from {answer.periods:,} periods\n\n"
        + columns(list(zip(["item", *answer.items], *shown, strict=True)))
        + f"\nPredicted {answer.objective} a period: {amount(answer.value)} ({answer.optimality} optimum)\n"
    )
