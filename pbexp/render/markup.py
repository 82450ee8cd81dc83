"""The pieces of a notebook's view. All users' text is escaped."""

from collections.abc import Iterable, Sequence
from html import escape

from pbexp.render.text import printable

MOST_ROWS = 60


def html_view(lead: str, body: str, notes: Iterable[str]) -> str:
    """`body` is HTML. The classes keep a notebook from reading dollar signs as mathematics."""
    items = "".join(html_tag("li", note) for note in notes)
    return f'<div class="tex2jax_ignore mathjax_ignore">{html_tag("p", lead)}{body}<ul>{items}</ul></div>'


def html_table(header: Sequence[str], rows: Sequence[Sequence[str]], whole: str = "to_frame()") -> str:
    """The first rows. `whole` says where to find them all."""
    lines = ["".join(html_tag("td", cell) for cell in row) for row in rows[:MOST_ROWS]]
    head, body = "".join(html_tag("th", cell) for cell in header), "".join(f"<tr>{line}</tr>" for line in lines)
    rest = html_tag("p", f"And {len(rows) - MOST_ROWS:,} more: see {whole}.") if rows[MOST_ROWS:] else ""
    return f"<table><thead><tr>{head}</tr></thead><tbody>{body}</tbody></table>{rest}"


def html_tag(name: str, text: str) -> str:
    return f"<{name}>{escape(printable(text))}</{name}>"
