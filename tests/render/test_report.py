import re
from html.parser import HTMLParser

import numpy as np
import pytest

from pbexp import History, generate, recommend
from pbexp.advice.uplift import Uplift
from pbexp.analysis.outcome import Analysis, rival_answers
from pbexp.render.report import as_html
from pbexp.render.report.charts import gain_chart, price_chart
from pbexp.render.text import columns, decimals_for

HOSTILE = '"><img src=x>{{7*7}}'


class Page(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.tags, self.links, self.text = set(), [], ""
        self.feed(html)

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self.links += [value for name, value in attributes if name in ("href", "src")]

    def handle_data(self, data):
        self.text += data


def analysed(n, items=None):
    synthetic, _ = generate(2, n, 0.2)
    history = History(synthetic.prices, synthetic.units, items)
    advice = recommend(history)
    return Analysis(history, advice.answer, advice, rival_answers(history, p_min=None, p_max=None, seed=0))


def test_the_page_is_self_contained_and_escapes_everything():
    html = as_html({HOSTILE: analysed(80, [HOSTILE, "b"]), "bad": HOSTILE}, HOSTILE, HOSTILE)
    page = Page(html)
    assert not page.tags & {"img", "script", "link", "iframe"}
    assert page.links == ["#group-1", "#group-2"]
    assert not re.search(r"https?:|url\(|@import", html)
    assert page.text.count(HOSTILE) > 8


def test_the_verdict_comes_first_then_every_section():
    text = Page(as_html({"": analysed(80)}, None, "sales.csv")).text
    parts = [
        "support a price change",
        "Promised against",
        "Prices",
        "Warnings",
        "Elasticity",
        "side by side",
        "How this was made",
    ]
    places = [text.index(part) for part in parts]
    assert places == sorted(places)


def test_a_history_too_short_to_check_still_gets_a_page():
    text = Page(as_html({"": analysed(6)}, None, "sales.csv")).text
    assert "Cross-validation has no answer" in text
    assert not re.search(r"\bnan\b", text)


def test_a_long_history_is_thinned_but_keeps_its_extremes():
    analysis = analysed(5000)
    chart = price_chart(analysis, 0)
    heights = [float(point.split(",")[1]) for point in chart.points.split()]
    assert (len(heights), min(heights), max(heights)) == (400, 0, 100)
    assert np.interp(chart.price, [0, 100], [chart.highest, chart.lowest]) == pytest.approx(
        analysis.answer.prices[0], abs=1e-3
    )


def test_gains_are_drawn_to_scale():
    chart = gain_chart(Uplift(0.3, -0.1, 0.05, False, 5))
    assert (chart.low, chart.held_out, chart.zero, chart.high, chart.promised) == (0, 20, 40, 40, 100)


def test_columns_line_up_with_wide_characters_and_any_money():
    assert columns([["抹茶", "1"], ["tea", "22"]]) == "抹茶   1\ntea   22\n"
    assert [decimals_for([price]) for price in (0.00123, 0.8, 3.5, 45, 15_000)] == [5, 3, 2, 2, 0]
