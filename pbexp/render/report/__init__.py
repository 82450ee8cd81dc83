"""One self-contained HTML page for a manager: no network, and all users' text escaped.

Only a page with a long list has a script, which searches and sorts it. The page's policy allows no other.
"""

import base64
import hashlib
from importlib.resources import files

import jinja2

from pbexp import __version__
from pbexp.advice.review.result import Effect
from pbexp.advice.uplift import Gain
from pbexp.analysis.outcome import Groups
from pbexp.common.errors import counted
from pbexp.render import overview, price_list, sentences
from pbexp.render.report import charts, plot
from pbexp.render.report.heat_map import HeatMap
from pbexp.render.report.lists import lists_of, side_by_side
from pbexp.render.text import amount, number, printable, signed_amount
from pbexp.render.trade_off import trade_off_table
from pbexp.render.troubles import troubles_of


def as_html(groups: Groups, by: str | None, source: str) -> str:
    """The page for recommendations that come with their explanations."""
    lists = lists_of(groups, by)
    return page_of(
        "page.html",
        source=source,
        by=by,
        groups=groups,
        lists=lists,
        side_by_side=side_by_side(lists),
        troubles=troubles_of(groups, by),
        script=_script() if any(each.is_long for each in lists.values()) else None,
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
    environment.filters |= {"percent": price_list.percent, "signed": signed_amount, "tone": _tone}
    environment.globals |= {
        "charts": charts,
        "price_list": price_list,
        "overview": overview,
        "sentences": sentences,
        "trade_off_table": trade_off_table,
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


def _script() -> dict[str, str]:
    text = files(__name__).joinpath("templates/list.js").read_text(encoding="utf-8")
    return {"text": text, "hash": base64.b64encode(hashlib.sha256(text.encode()).digest()).decode()}
