"""One self-contained HTML page for a manager: no scripts, no network, and all users' text escaped."""

from functools import partial

import jinja2
import numpy as np

from pbexp import __version__
from pbexp.advice.advice import Advice
from pbexp.analysis.outcome import Groups
from pbexp.common.errors import counted
from pbexp.render import overview, price_list
from pbexp.render.report import charts, plot
from pbexp.render.report.heat_map import HeatMap
from pbexp.render.text import amount, number, printable
from pbexp.render.troubles import warnings_of

MOST_PICTURED = 1000  # items in all the groups together, which keeps a page under about 5 MB


def as_html(groups: Groups, by: str | None, source: str) -> str:
    """The page for recommendations that come with their explanations."""
    advice = overview.recommendations(groups)
    pictured = partial(_pictured, most=max(MOST_PICTURED // len(advice), 1))
    warnings = warnings_of(groups, by)
    return page_of(
        "page.html", groups=groups, advice=advice, by=by, source=source, warnings=warnings, pictured=pictured
    )


def page_of(template: str, **values: object) -> str:
    """Every macro sees these values."""
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader(__name__, "templates"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {"amount": amount, "number": number, "text": printable, "counted": counted}
    environment.filters |= {"percent": price_list.percent, "safe_gain": price_list.safe_gain}
    environment.globals |= {
        "charts": charts,
        "price_list": price_list,
        "in_brief": overview.in_brief,
        "overall_verdict": overview.overall_verdict,
        "heat_map": HeatMap.of,
        "view_box": f"0 0 {plot.WIDTH} {plot.HEIGHT}",
        "version": __version__,
        **values,
    }
    return environment.get_template(template).render()


def _pictured(advice: Advice, most: int) -> list[int]:
    """The items that get pictures: all, or those with the most revenue."""
    return sorted(np.argsort(-advice.answer.units * advice.answer.prices, kind="stable")[:most].tolist())
