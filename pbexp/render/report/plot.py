"""A picture as two axes and some SVG paths.

The page stretches the paths and sets the ticks as HTML, so that text keeps its size on a phone. Paths are short
steps between whole numbers, since a report may hold thousands.
"""

from dataclasses import dataclass, field
from typing import Self

import numpy as np

from pbexp.common.arrays import Floats, Ints
from pbexp.render.report.axes import Axis

WIDTH, HEIGHT = 400, 200


@dataclass(frozen=True)
class Plot:
    """`paths` are by their class in the style sheet, the lowest first. A value beyond an axis is drawn at its end."""

    x: Axis
    y: Axis
    paths: dict[str, str] = field(default_factory=dict)

    def grid(self) -> Self:
        for tick in self.y.ticks:
            self._add("grid" if tick else "zero", f"M0 {self._places(np.zeros(1), np.array([tick]))[0, 1]}h{WIDTH}")
        return self

    def line(self, kind: str, xs: Floats, ys: Floats) -> Self:
        """Broken at each NaN."""
        known = np.flatnonzero(np.isfinite(ys))
        for run in np.split(known, np.flatnonzero(np.diff(known) > 1) + 1) if known.size else ():
            self._add(kind, _joined(_simplified(self._places(xs[run], ys[run]))))
        return self

    def band(self, kind: str, xs: Floats, lower: Floats, upper: Floats) -> Self:
        return self._add(kind, _joined(self._places(np.append(xs, xs[::-1]), np.append(lower, upper[::-1]))) + "z")

    def dots(self, kind: str, xs: Floats, ys: Floats) -> Self:
        steps = np.diff(np.unique(self._places(xs, ys), axis=0), axis=0, prepend=0)
        return self._add(kind, "".join(f"m{across} {down}h0" for across, down in steps.tolist()))

    def upright(self, kind: str, start: float, end: float | None = None) -> Self:
        """A vertical line or, with an `end`, a stripe."""
        left, right = np.rint(WIDTH * self.x.share(np.array([start, start if end is None else end]))).astype(int)
        return self._add(kind, f"M{left} 0v{HEIGHT}" + ("" if end is None else f"H{right}V0z"))

    def _places(self, xs: Floats, ys: Floats) -> Ints:
        return np.rint(np.column_stack([WIDTH * self.x.share(xs), HEIGHT * (1 - self.y.share(ys))])).astype(int)

    def _add(self, kind: str, path: str) -> Self:
        if path:
            self.paths[kind] = self.paths.get(kind, "") + path.replace(" -", "-")
        return self


def _simplified(places: Ints) -> Ints:
    """Without points inside a level stretch, and with only the extremes of a crowded column, so no discount is lost."""
    if len(places) > 2 * WIDTH:
        columns, starts = np.unique(places[:, 0], return_index=True)
        extremes = [end.reduceat(places[:, 1], starts) for end in (np.minimum, np.maximum)]
        places = np.column_stack([columns.repeat(2), np.column_stack(extremes).ravel()])
    heights = np.concatenate([[-1], places[:, 1], [-1]])
    return places[(heights[1:-1] != heights[:-2]) | (heights[1:-1] != heights[2:])]


def _joined(places: Ints) -> str:
    steps = " ".join(map(str, np.diff(places, axis=0).ravel().tolist()))
    return f"M{places[0, 0]} {places[0, 1]}l{steps or '0 0'}"
