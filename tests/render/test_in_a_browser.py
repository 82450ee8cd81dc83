"""The pages as Chromium shows and prints them."""

import io
import re
import shutil

import numpy as np
import pandas as pd
import pytest

from pbexp import recommend
from tests.shops import BEST, noisy, scattered, straight_demand, table

pytestmark = pytest.mark.slow
sync_api = pytest.importorskip("playwright.sync_api")
pypdf = pytest.importorskip("pypdf")

PHONE, DESK = {"width": 390, "height": 800}, {"width": 1200, "height": 800}
KEPT = 240  # items that always had one price: more than the page shows at first
ROWS = ".long tbody tr"
KEPT_ROW = r"(?:tea|rice) (\d+) ?dry"  # as printed: the name, and then the category


@pytest.fixture(scope="module")
def browser():
    if (program := shutil.which("chromium") or shutil.which("chromium-browser")) is None:
        pytest.skip("needs Chromium: apt-get install chromium")
    with sync_api.sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program)


@pytest.fixture
def opened(browser):
    """A page may log no error, as it would if its own policy blocked its script."""
    context, errors = browser.new_context(), []

    def open_page(path, size=DESK):
        page = context.new_page()
        page.on("pageerror", errors.append)
        page.on("console", errors.append)
        page.set_viewport_size(size)
        page.goto(path.as_uri())
        return page

    yield open_page
    context.close()
    assert errors == []


def shop(level=0.85, seed=0):
    rng = np.random.default_rng(seed)
    prices = scattered(rng, 70, 0.15, level * BEST)
    prices[-8:] = (level * BEST).round(2)
    return table(prices, noisy(rng, straight_demand(prices)), items=["fig", "kiwi", "plum jam with a very long name"])


@pytest.fixture(scope="module")
def catalogue(tmp_path_factory):
    prices = np.tile(1 + np.arange(KEPT) * 7 % KEPT / 10, (70, 1))
    names = [f"{'tea' if j % 8 else 'rice'} {j}" for j in range(KEPT)]
    kept = table(prices, noisy(np.random.default_rng(1), np.full(prices.shape, 9)), items=names, costs=0.5)
    sales = pd.concat([shop(0.75).assign(category="fruit"), kept.assign(category="dry")])
    advice = recommend(sales, cost="cost", model="linear", lasting=1, jobs=1)
    assert advice.safe  # three items must gain enough to matter beside all the others, or the page has no new prices
    advice.report(path := tmp_path_factory.mktemp("page") / "a.html")
    return path


@pytest.fixture(scope="module")
def zones(tmp_path_factory):
    sales = pd.concat(shop(0.8 + number / 40, number).assign(store=name, zone=name) for number, name in enumerate("NS"))
    advice = recommend(sales, cost="cost", zone="zone", model="linear", lasting=1, trade_off=True)
    advice.report(path := tmp_path_factory.mktemp("page") / "zones.html")
    return path


def printed(page):
    """The text of each sheet of paper."""
    return [
        " ".join(sheet.extract_text().split()) for sheet in pypdf.PdfReader(io.BytesIO(page.pdf(format="A4"))).pages
    ]


def column(page, number):
    return page.locator(f"{ROWS} > :nth-child({number})").all_text_contents()


def is_in_view(locator):
    box = locator.bounding_box()
    return box["x"] >= 0 and box["x"] + box["width"] <= PHONE["width"] and box["width"] > 0


def test_search_finds_by_any_words_of_the_name_and_the_category(opened, catalogue):
    page = opened(catalogue)
    assert page.locator(ROWS).count() == 200
    page.get_by_text("Show more").click()
    assert page.locator(ROWS).count() == KEPT + 3
    for words, count in (("RICE", KEPT // 8), ("16 rice", 4), ("fruit", 3), ("<b>", 0), ("", 200)):
        page.locator("input").fill(words)
        assert page.locator(ROWS).count() == count


def test_a_heading_sorts_up_then_down_and_then_as_at_first(opened, catalogue):
    page = opened(catalogue)
    first, heading = column(page, 1), page.locator(".long thead").get_by_text("Current")
    heading.click()
    upwards = list(map(float, column(page, 2)))
    heading.press("Enter")
    downwards = list(map(float, column(page, 2)))
    assert (upwards, upwards[0]) == (sorted(upwards), 1.0)
    assert (downwards, downwards[0]) == (sorted(downwards, reverse=True), pytest.approx(0.9 + KEPT / 10))
    heading.click()
    assert column(page, 1) == first


def test_a_printed_catalogue_has_every_row_and_its_headings_on_every_sheet(opened, catalogue):
    sheets = [text for text in printed(opened(catalogue)) if re.search(KEPT_ROW, text)]
    assert len(sheets) > 3
    assert all(re.search(r"Item ?Current ?Floor.*Ceiling.*Why", text) for text in sheets)
    assert len(set(re.findall(KEPT_ROW, " ".join(sheets)))) == KEPT
    assert "shows only" not in sheets[0]


def test_a_printed_search_says_that_it_is_one(opened, catalogue):
    page = opened(catalogue)
    page.locator("input").fill("rice")
    text = " ".join(printed(page))
    assert f"only the {KEPT // 8} of {KEPT + 3} items that match “rice”" in text
    assert len(re.findall(KEPT_ROW, text)) == KEPT // 8


def test_every_zones_charts_are_printed(opened, zones):
    assert " ".join(printed(opened(zones))).count("Price, by week") == 2 * 3


def test_a_row_leads_to_its_reason_and_its_charts(opened, zones):
    page = opened(zones)
    row = page.locator("#group-2 table").first.locator("tbody tr").nth(1)
    row.get_by_role("link").click()
    card = page.locator("article:target")
    sync_api.expect(card).to_be_in_viewport()
    assert all(
        text in card.inner_text().lower() for text in ("kiwi", "zone s", row.locator(".why").inner_text().lower())
    )
    assert card.locator("path.bounds").count() == 3


@pytest.mark.parametrize("name", ["catalogue", "zones"])
def test_on_a_phone_an_item_is_seen_with_its_new_price_and_its_bounds(opened, request, name):
    page = opened(request.getfixturevalue(name), PHONE)
    row = page.locator("tr:has(.bound)").filter(has_text="plum jam").first
    cells = row.locator("th, .bound, .why").all()
    assert (len(cells), all(map(is_in_view, cells))) == (5, True)
    assert row.bounding_box()["height"] < 150
    assert page.evaluate("document.documentElement.scrollWidth") == PHONE["width"]


def test_a_review_shows_its_profit_on_a_phone_and_a_clear_loss_in_its_own_colour(opened, pbexp, in_tmp):
    rng, colours = np.random.default_rng(2), set()
    for factor, kind in ((1.3, "loss"), (1.02, "no")):
        prices = np.vstack([np.tile(BEST, (60, 1)), np.tile((factor * BEST).round(2), (10, 1))])
        table(prices, noisy(rng, straight_demand(prices))).to_csv("sales.csv", index=False)
        assert pbexp("review", "sales.csv", "--cost", "cost", "--since", "2022-04-25", "--report", "r.html").status == 0
        page = opened(in_tmp / "r.html", PHONE)
        assert all(map(is_in_view, page.locator("table tr").last.locator("th, td").all()))
        colours.add(page.locator(f".verdict.{kind} .headline").evaluate("each => getComputedStyle(each).color"))
    assert len(colours) == 2
