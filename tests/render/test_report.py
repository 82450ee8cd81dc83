import re
from dataclasses import replace
from html.parser import HTMLParser
from pathlib import Path

import numpy as np
import pytest

from pbexp.render.price_list import price_rows
from pbexp.render.report import as_html, lists
from pbexp.render.report.axes import Axis, number_axis, time_axis
from pbexp.render.report.charts import gain_chart, history_chart
from pbexp.render.report.heat_map import MOST_ITEMS, HeatMap
from pbexp.render.report.plot import HEIGHT, WIDTH, Plot
from pbexp.sales.calendar import Calendar

MARKUP = '"><img src=x>{{7*7}}'


class Page(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.tags, self.links, self.text = [], [], ""
        self.feed(html[html.index("<body>") :])

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)
        self.links += [value for name, value in attributes if name in ("href", "src")]

    def handle_data(self, data):
        self.text += data


def places(path):
    """Of a path of one move and relative steps."""
    return np.array(re.findall(r"-?\d+", path), dtype=int).reshape(-1, 2).cumsum(axis=0)


@pytest.fixture(scope="module")
def analysis(analysed):
    return analysed((MARKUP, "b"))


def test_the_page_is_self_contained_and_escapes_everything(analysis):
    why, advice = analysis.explanation, analysis.recommendation
    marked = replace(
        analysis,
        answer=replace(analysis.answer, warnings=(MARKUP,)),
        recommendation=replace(advice, remarks=MARKUP, reasons=(MARKUP, MARKUP), names=("", MARKUP)),
        explanation=replace(why, drivers=(replace(why.drivers[0], title=MARKUP),)),
    )
    html = as_html({MARKUP: marked, "bad": MARKUP}, MARKUP, MARKUP)
    page = Page(html)
    assert not set(page.tags) & {"img", "script", "link", "iframe"}
    assert set(page.links) <= {f"#{name}" for name in re.findall(r' id="([^"]+)"', html)}
    assert not re.search(r"https?:|url\(|@import", html)
    assert page.text.count(MARKUP) == html.count("{{7*7}}") - 1 > 12  # one is the title


def test_the_verdict_and_the_prices_come_first_then_every_section(analysis):
    text = Page(as_html({"": analysis}, None, "sales.csv")).text
    parts = ["support a price change", "evidence", "really made", "within these bounds", "Floor", "against the price"]
    parts += [
        "For the analyst",
        "What moved sales",
        "Forecast against actual",
        "Cross effects",
        "How this was made",
        "When not to trust",
    ]
    found = [text.index(part) for part in parts]
    assert found == sorted(found)


@pytest.mark.parametrize(
    ("evidence", "words"), [("history", "Past prices"), ("instrument", "An instrument"), ("trial", "A trial")]
)
@pytest.mark.slow
def test_the_evidence_is_named(analysis, evidence, words):
    advice = analysis.recommendation
    advice = replace(advice, uplift=replace(advice.uplift, evidence=evidence))
    text = Page(as_html({"": replace(analysis, recommendation=advice)}, None, "sales.csv")).text
    assert re.search(rf"The evidence is .*\s+{words}", text)


@pytest.mark.slow
def test_only_the_analyst_reads_of_options(analysed):
    analysis = analysed(max_change="3%", keep="units", rules=["a <= 2 * b"], max_changes=1)
    analysis = replace(analysis, answer=replace(analysis.answer, warnings=("Add --zone.",)))
    manager, analyst = Page(as_html({"": analysis}, None, "sales.csv")).text.split("For the analyst")
    assert ("--" in manager, "--zone" in analyst) == (False, True)


def test_one_item_with_too_short_a_history_still_gets_a_page(analysed):
    html = as_html({"": analysed(("a",), periods=6)}, None, "sales.csv")
    assert "Keep the current prices" in html and "the model is unchecked" in html
    assert "Cross effects" not in html and not re.search(r"\bnan\b", html)


def test_many_groups_share_a_budget_of_pictures(analysis, monkeypatch):
    monkeypatch.setattr(lists, "MOST_PICTURED", 3)
    page = Page(as_html(dict.fromkeys("ABC", analysis), "store", "sales.csv"))
    assert page.tags.count("article") == page.text.count("The 1 item with the most revenue") == 3


@pytest.mark.slow
def test_the_command_writes_a_page_with_dates_for_each_zone(pbexp, in_tmp):
    header, *rows = pbexp("example").out.splitlines()[:301]
    lines = [f"{header},store,region", *(f"{row},{store},{store}" for row in rows for store in "NS")]
    Path("sales.csv").write_text("\n".join(lines))
    assert pbexp("recommend", "sales.csv", "--zone", "region", "--model", "power", "--report", "r.html").status == 0
    page = Page(Path("r.html").read_text())
    assert (page.tags.count("article"), "Jul 2023" in page.text) == (10, True)


def test_the_marks_are_drawn_to_scale(analysis):
    item, row = analysis.explanation.items[0], price_rows(analysis.recommendation)[0]
    chart = gain_chart(item, row, {"new": item.price})
    for kind, price in (("now", item.current), ("new", item.price), ("bounds", row.floor), ("end", row.floor)):
        across = int(re.match(r"M(\d+)", chart.paths[kind])[1])
        assert np.interp(price, [chart.x.low, chart.x.high], [0, WIDTH]) == pytest.approx(across, abs=0.5)
    drawn = np.interp(places(chart.paths["fit"])[:, 1], [0, HEIGHT], [chart.y.high, chart.y.low])
    assert drawn.max() == pytest.approx(item.gain.expected.max(), abs=(chart.y.high - chart.y.low) / HEIGHT)


def test_a_long_line_is_thinned_but_keeps_its_extremes():
    heights = np.random.default_rng(0).uniform(0.4, 0.6, 50_000)
    heights[[777, 31_000]] = 0, 1
    unit = Axis(0, 1, {})
    drawn = places(Plot(unit, unit).line("past", np.linspace(0, 1, len(heights)), heights).paths["past"])
    assert (len(drawn) <= 2 * WIDTH + 2, drawn[:, 1].min(), drawn[:, 1].max()) == (True, 0, HEIGHT)


def test_a_line_breaks_at_gaps_and_at_skipped_periods(analysis):
    item = replace(analysis.explanation.items[0], history=np.array([1, 2, np.nan, 1, 2, 1, 2, 1]))
    chart = history_chart(
        item, price_rows(analysis.recommendation)[0], {}, Calendar(np.array([1, 2, 3, 4, 5, 6, 30, 31]))
    )
    assert chart.paths["past"].count("M") == 3


def test_ticks_say_where_they_are():
    rng = np.random.default_rng(0)
    for size in 10.0 ** rng.uniform(-4, 10, 200):
        axis = number_axis(size * rng.normal(size=2))
        assert 2 <= len(axis.ticks) <= 6
        for tick, label in axis.ticks.items():
            written = label.translate(str.maketrans({"−": "-", ",": "", "k": "e3", "M": "e6", "G": "e9"}))
            assert axis.low <= float(written) == pytest.approx(tick) and tick <= axis.high


@pytest.mark.parametrize(
    ("count", "step", "labels"),
    [
        (150, (7, "D"), ["2022", "2023", "2024"]),
        (100, (1, "D"), ["Apr 2021", "May 2021", "Jun 2021"]),
        (2, (1, "D"), ["10 Mar", "11 Mar"]),
        (3, (30, "D"), ["Apr 2021", "May 2021"]),
        (3, (1, "h"), ["10 Mar 00:00", "10 Mar 01:00", "10 Mar 02:00"]),
    ],
)
def test_time_axes_carry_dates(count, step, labels):
    calendar = Calendar.of_dates(np.datetime64("2021-03-10") + np.arange(count) * np.timedelta64(*step))
    assert list(time_axis(calendar).ticks.values()) == labels


def test_a_time_axis_without_dates_names_its_unit():
    assert list(time_axis(Calendar(np.arange(40, 161), "week")).ticks.values()) == ["week 50", "100", "150"]


def test_the_heat_map_keeps_rows_as_sales_and_shows_the_largest_of_many_items(analysis):
    advice, count = analysis.recommendation, MOST_ITEMS + 5
    cross = -np.eye(count)
    cross[5, 6], cross[6, 5] = 0.8, -0.4
    answer = replace(advice.answer, items=tuple(map(str, range(count))), units=np.arange(count), prices=np.ones(count))
    heat = HeatMap.of(replace(advice, answer=answer, cross_elasticities=cross))
    assert (heat.items[0], len(heat.rows), heat.has_numbers) == ("5", MOST_ITEMS, False)
    assert [row[:2] for row in heat.rows[:2]] == [[("own", -1), ("s4", 0.8)], [("s-2", -0.4), ("own", -1)]]
    cross[7:] = np.nan
    assert HeatMap.of(replace(advice, answer=answer, cross_elasticities=cross)).items == list("0123456")
