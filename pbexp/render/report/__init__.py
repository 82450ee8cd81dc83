"""One self-contained HTML page for a manager: no scripts, no network, and all users' text escaped."""

import jinja2

from pbexp import __version__
from pbexp.advice.uplift import CLEARLY
from pbexp.analysis.outcome import Analysis, Groups
from pbexp.bounds.table import METHODS
from pbexp.render.report.charts import gain_chart, price_chart
from pbexp.render.text import amount, decimals_for, number, printable


def as_html(groups: Groups, by: str | None, source: str) -> str:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader(__name__, "templates"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {"amount": amount, "number": number, "text": printable}
    environment.globals |= {"gain_chart": gain_chart, "price_chart": price_chart, "decimals_for": decimals_for}
    advice = [each.recommendation for each in groups.values() if isinstance(each, Analysis) and each.recommendation]
    return environment.get_template("page.html").render(
        groups=groups,
        by=by,
        source=source,
        supported=sum(each.uplift.supported for each in advice),
        first=advice[0].answer,
        methods=METHODS,
        clearly=CLEARLY,
        version=__version__,
    )
