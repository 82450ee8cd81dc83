"""Results as a notebook shows them, and as the report that Python writes. All users' text is escaped."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from pbexp.advice.advice import Advice
from pbexp.advice.answer import AnswerRecord
from pbexp.analysis.outcome import Analysis
from pbexp.common.errors import InputError
from pbexp.common.files import write_lines
from pbexp.render.foremost import foremost
from pbexp.render.markup import MOST_ROWS, html_table, html_tag, html_view
from pbexp.render.overview import brief_headings, in_brief
from pbexp.render.price_list import price_table, span
from pbexp.render.sentences import about_marks, about_no_room, in_money, promise, what_to_do
from pbexp.render.text import decimals_for, number
from pbexp.render.troubles import troubles_of


def answer_html(answer: AnswerRecord) -> str:
    money = f",.{decimals_for(answer.usual_prices)}f"
    columns = answer.items, answer.usual_prices, answer.prices, answer.lower, answer.upper, answer.elasticities
    rows = [
        [item, number(usual, money), number(price, money), span(lower, upper, money), number(elasticity, "z.2f")]
        for item, usual, price, lower, upper, elasticity in zip(*columns, strict=True)
    ]
    table = html_table(["item", "usual price", "best price", "bounds", "elasticity"], rows)
    return html_view(repr(answer)[1:-1], table, answer.warnings)


def advice_html(advice: Advice) -> str:
    rows = foremost(advice)
    columns = price_table(advice, rows, elasticities=True)
    table = html_table(list(columns), list(zip(*columns.values(), strict=True)))
    remarks = [f"{promise(advice)} {about_marks(rows)}".strip(), *about_no_room(rows), *advice.remarks.splitlines()]
    table += "".join(html_tag("p", remark) for remark in remarks if remark)
    warnings = [trouble.brief for trouble in troubles_of({"": Analysis(advice.answer, advice)}, None)]
    return html_view(" ".join(filter(None, [advice.verdict, in_money(advice), what_to_do(advice)])), table, warnings)


def groups_html(by: str, results: Mapping[str, Any], errors: Mapping[str, str]) -> str:
    advised = any(isinstance(each, Advice) for each in results.values())
    header = [by, *brief_headings(advised)]
    table = html_table([*header, "warnings"], [[name, *_in_brief(each)] for name, each in results.items()])
    return html_view(repr(results)[1:-1], table, [f"{by} {name!r}: {why}" for name, why in errors.items()][:MOST_ROWS])


def _in_brief(result: AnswerRecord | Advice) -> list[str]:
    answer = result if isinstance(result, AnswerRecord) else result.answer
    return [*in_brief(result), str(len(answer.warnings))]


def write_report(
    path: str | os.PathLike[str], results: Mapping[str, Any], errors: Mapping[str, str], by: str | None
) -> None:
    from pbexp.render.report import as_html  # slow to import

    first, path = next(iter(results.values())), Path(path)
    if not isinstance(first, Advice):
        raise InputError("Only recommendations have a report. Use pbexp.recommend(), or to_frame().")
    if path.suffix.lower() not in (".html", ".htm"):  # which also keeps it from replacing the sales
        raise InputError(f"A report is a web page, so {path.name!r} will not do. Give a name that ends in .html.")
    analyses = {name: Analysis(each.answer, each, explanation=each.explained()) for name, each in results.items()}
    write_lines(path, [as_html({**analyses, **errors}, by, first.origin.name)])
