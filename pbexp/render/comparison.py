"""A comparison of methods for a terminal, a spreadsheet, a Markdown page or a LaTeX paper."""

import math
import re
import textwrap
from collections.abc import Callable, Hashable, Iterator, Mapping
from typing import Any

from pbexp.experiment.comparison import MethodComparison
from pbexp.experiment.results import SETTING
from pbexp.render.text import columns, csv_text, printable

SMALLEST_P = 0.001  # that is printed
PROSE_WIDTH = 100
_LATEX = {character: "\\" + character for character in "&%$#_{}"} | {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
}


def as_text(comparison: MethodComparison) -> str:
    parts = [
        f"{setting}\n{columns([_headings(comparison), *rows])}" for setting, rows in _by_setting(comparison).items()
    ]
    prose = [textwrap.fill(printable(note), PROSE_WIDTH, break_on_hyphens=False) + "\n" for note in notes(comparison)]
    return "\n".join([*parts, "".join(prose)])


def as_csv(comparison: MethodComparison) -> str:
    """With all digits. The notes are not in it."""
    table = comparison.table.assign(against=comparison.against, confidence=comparison.confidence)
    rows = ([float(f"{cell:.12g}") if isinstance(cell, float) else cell for cell in row] for row in table.to_numpy())
    return csv_text([list(table), *rows])


def as_markdown(comparison: MethodComparison) -> str:
    def line(cells: list[str]) -> str:
        return f"| {' | '.join(cells)} |\n"

    headings = ["m", "n", "δ", *_headings(comparison)]
    lines = [line(headings), line(["---" if name == "method" else "---:" for name in headings])]
    for row in comparison.table.to_dict("records"):
        method, *numbers = _cells(row)
        lines.append(line([*_setting(row), _in_markdown(method), *(cell.replace("*", r"\*") for cell in numbers)]))
    return "".join(lines) + "".join(f"\n{_in_markdown(note)}\n" for note in notes(comparison))


def as_latex(comparison: MethodComparison) -> str:
    """A table that needs no package."""
    headings = _headings(comparison)
    lines = [r"\begin{table}", r"\centering", r"\small", rf"\caption{{{_in_latex(' '.join(notes(comparison)))}}}"]
    lines += [rf"\begin{{tabular}}{{l{'r' * (len(headings) - 1)}}}", r"\hline"]
    lines.append(" & ".join(map(_in_latex, headings)) + r" \\")
    for setting, rows in _by_setting(comparison).items():
        in_symbols = ", ".join(f"${each}$" for each in setting.replace("delta", r"\delta").split(", "))
        lines += [r"\hline", rf"\multicolumn{{{len(headings)}}}{{l}}{{{in_symbols}}} \\"]
        for method, *numbers in rows:
            cells = [f"${cell}$".replace("*", "^{*}").replace(" to ", "$ to $") if cell else "" for cell in numbers]
            lines.append(" & ".join([_in_latex(method), *cells]) + r" \\")
    return "\n".join([*lines, r"\hline", r"\end{tabular}", r"\end{table}", ""])


FORMATS: dict[str, Callable[[MethodComparison], str]] = {
    "table": as_text,
    "csv": as_csv,
    "markdown": as_markdown,
    "latex": as_latex,
}


def notes(comparison: MethodComparison, marked: str = "marked *") -> Iterator[str]:
    table = comparison.table
    yield (
        f"Mean relative revenue over {table['runs'].min():,} runs, and its paired difference from "
        f"{comparison.against}. Each interval (Student's t) stands alone; the p-values have Holm's correction for the "
        f"{table['p'].count():,} comparisons."
    )
    yield "no-bounds is the model's best prices in the whole feasible range, and usual-prices the average past prices."
    if table["picked"].any():
        yield (
            f"A level {marked} is the best of several on these same runs. That flatters the method, and neither the "
            "intervals nor the p-values allow for it."
        )


def _headings(comparison: MethodComparison) -> list[str]:
    return [
        "method",
        "level",
        "width",
        "revenue",
        "difference",
        f"{100 * comparison.confidence:g}% interval",
        "p (Holm)",
    ]


def _by_setting(comparison: MethodComparison) -> dict[str, list[list[str]]]:
    found: dict[str, list[list[str]]] = {}
    for row in comparison.table.to_dict("records"):
        setting = ", ".join(f"{name} = {value}" for name, value in zip(SETTING, _setting(row), strict=True))
        found.setdefault(setting, []).append(_cells(row))
    return found


def _setting(row: Mapping[Hashable, Any]) -> list[str]:
    return [str(row["m"]), str(row["n"]), f"{row['delta']:g}"]


def _cells(row: Mapping[Hashable, Any]) -> list[str]:
    level = "" if math.isnan(row["level"]) else f"{row['level']:g}{'*' * row['picked']}"
    cells = [row["method"], level, f"{row['width']:.3f}", f"{row['relative_revenue']:.4f}"]
    if math.isnan(row["p"]):
        return [*cells, "", "", ""]
    p = f"<{SMALLEST_P}" if row["p_holm"] < SMALLEST_P else f"{row['p_holm']:.3f}"
    return [*cells, f"{row['difference']:+.4f}", f"{row['lower']:+.4f} to {row['upper']:+.4f}", p]


def _in_markdown(text: str) -> str:
    return re.sub(r"[\\`*_\[\]<>|&$~]", r"\\\g<0>", printable(text))


def _in_latex(text: str) -> str:
    escaped = "".join(_LATEX.get(character, character) for character in printable(text))
    return "{}" + escaped if escaped.startswith(("[", "*")) else escaped  # which the \\ before would take for its own
