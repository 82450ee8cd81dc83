"""The figures of a result folder, drawn from its CSV files alone."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from pathlib import Path

import matplotlib.style
from matplotlib.figure import Figure

from pbexp.bounds.table import PAPER_METHODS
from pbexp.common.errors import InputError
from pbexp.common.files import replacing
from pbexp.experiment.results import Results
from pbexp.experiment.study import against_no_bounds
from pbexp.render.figures import curves, markets, models, shops, timing, widths
from pbexp.render.figures.fonts import cover_glyphs
from pbexp.render.figures.style import STYLE

# Without dates, drawing the same results again gives the same bytes.
METADATA: dict[str, dict[str, None]] = {"png": {}, "pdf": {"CreationDate": None}, "svg": {"Date": None}}


def draw_figures(results: Results, formats: Sequence[str], numbers: Sequence[int] = ()) -> list[Path]:
    """Write every figure that the folder has data for, or those with these numbers, and return the paths."""
    paths = []
    with matplotlib.style.context(STYLE, after_reset=True):
        for name, figure in figures(results, numbers):
            cover_glyphs(figure)
            figure.get_layout_engine().execute(figure)  # type: ignore[union-attr]
            figure.set_layout_engine("none")  # once serves every format
            for kind in dict.fromkeys(formats):
                paths.append(results.folder / f"{name}.{kind}")
                with replacing(paths[-1]) as file:
                    figure.savefig(file, format=kind, metadata=METADATA[kind])
    if not paths:
        raise InputError(
            f"{results.folder} has no data for {'these figures' if numbers else 'any figure'}. Sweep for it first."
        )
    return paths


def figures(results: Results, numbers: Sequence[int] = ()) -> Iterator[tuple[str, Figure]]:
    """Only the figures that are wanted are built."""
    for name, draw in _drawable(results):
        if not numbers or name.partition("-")[0] in [f"figure{number}" for number in numbers]:
            yield name, draw()


def _drawable(results: Results) -> Iterator[tuple[str, Callable[[], Figure]]]:
    summary = results.summary
    if results.of_shops:
        yield "figure7", partial(shops.draw, summary)
        return
    of_paper = summary["method"].isin(PAPER_METHODS)
    for n, name in _names(sorted(set(summary.loc[of_paper, "n"]))).items():
        yield name, partial(curves.draw, summary[of_paper & (summary["n"] == n)])
    if not (items := results.items()).empty:
        yield "figure3", partial(widths.draw, items)
    if not (times := results.timing()).empty:
        yield "figure4", partial(timing.draw, times)
    if not of_paper.all():
        yield "figure5", partial(curves.draw, summary)
    others = {name: each.summary for name, each in results.markets().items() if not each.of_shops}
    if others := {name: table for name, table in others.items() if markets.can_draw(table)}:
        yield "figure6", partial(markets.draw, others)
    if results.parts():
        yield "figure8", lambda: models.draw(against_no_bounds(results))


def _names(sizes: list[int]) -> dict[int, str]:
    """Figure 1 is n = 300 and Figure 2 is n = 1000. Other sizes take whichever is free, or else a suffix."""
    paper = {300: "figure1", 1000: "figure2"}
    free = (name for n, name in paper.items() if n not in sizes)
    return {n: paper.get(n) or next(free, f"figure1-n{n}") for n in sizes}
