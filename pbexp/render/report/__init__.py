"""One self-contained HTML page for a manager: no network, and all users' text escaped.

Only a catalogue's page has a script, which searches and sorts its list. The page's policy allows no other.
"""

import base64
import hashlib
from functools import partial
from importlib.resources import files

import jinja2

from pbexp import __version__
from pbexp.advice.advice import Advice
from pbexp.advice.explanation import Explanation, ItemExplanation
from pbexp.advice.review.result import Effect
from pbexp.advice.uplift import Gain
from pbexp.analysis.outcome import Groups
from pbexp.common.errors import counted
from pbexp.render import overview, price_list
from pbexp.render.foremost import by_importance
from pbexp.render.report import charts, plot
from pbexp.render.report.heat_map import HeatMap
from pbexp.render.text import amount, number, printable
from pbexp.render.troubles import troubles_of

MOST_PICTURED = 1000  # items in all the groups together, which keeps a page under about 5 MB


def as_html(groups: Groups, by: str | None, source: str) -> str:
    """The page for recommendations that come with their explanations."""
    advice = overview.recommendations(groups)
    pictured = partial(_pictured, most=max(MOST_PICTURED // len(advice), 1))
    script = _script() if any(each.catalogue for each in advice.values()) else None
    values = {
        "by": by,
        "source": source,
        "warnings": [case for each in troubles_of(groups, by) for case in each.cases],
        "pictured": pictured,
        "script": script,
    }
    return page_of("page.html", groups=groups, advice=advice, **values)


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
    environment.filters |= {"percent": price_list.percent, "safe_gain": price_list.safe_gain, "tone": _tone}
    environment.globals |= {
        "charts": charts,
        "price_list": price_list,
        "in_brief": overview.in_brief,
        "overall_verdict": overview.overall_verdict,
        "by_importance": by_importance,
        "heat_map": HeatMap.of,
        "view_box": f"0 0 {plot.WIDTH} {plot.HEIGHT}",
        "version": __version__,
        "script": None,
        **values,
    }
    return environment.get_template(template).render()


def _tone(gain: Gain | Effect | None) -> str:
    """The class in the style sheet of a clear gain, a clear loss, or neither."""
    return "no" if gain is None else "yes" if gain.lower > 0 else "loss" if gain.upper < 0 else "no"


def _pictured(advice: Advice, why: Explanation, most: int) -> dict[int, ItemExplanation]:
    """The items that get pictures, by their places in the list: all that are explained, or those with most revenue."""
    places, revenues = (
        {item: j for j, item in enumerate(advice.answer.items)},
        advice.answer.units * advice.answer.prices,
    )
    explained = {places[item.name]: item for item in why.items}
    chosen = set(sorted(explained, key=lambda j: -revenues[j])[:most])
    return {j: item for j, item in explained.items() if j in chosen}


def _script() -> dict[str, str]:
    text = files(__name__).joinpath("templates/list.js").read_text(encoding="utf-8")
    return {"text": text, "hash": base64.b64encode(hashlib.sha256(text.encode()).digest()).decode()}
