"""The tables, what-ifs, pictures and pages of results."""

import io
import pickle
import sys
from html.parser import HTMLParser

import matplotlib
import numpy as np
import pandas as pd
import pytest
from matplotlib.text import Text

from pbexp import InputError, PbexpWarning, estimate_bounds, recommend

HOSTILE = "<img src=x onerror=alert(1)> $a^$ --by"


@pytest.fixture(scope="module")
def advice(north):
    return recommend(north, cost="cost", lasting="100%")


@pytest.fixture(scope="module")
def hostile(shops):
    frame = shops.replace({"tea": HOSTILE, "north": HOSTILE})
    return recommend(frame, by="shop", jobs=1, hold=HOSTILE), estimate_bounds(frame, by="shop", jobs=1)


def parsed(html):
    parser, tags, texts = HTMLParser(), set(), []
    parser.handle_starttag, parser.handle_data = lambda tag, _: tags.add(tag), texts.append
    parser.feed(html)
    return tags, " ".join(texts)


def test_tables_are_labelled(advice):
    frame = advice.to_frame().set_index("item")
    assert frame["current_price"].to_dict() == dict(zip(advice.answer.items, advice.current_prices, strict=True))
    assert list(frame["current_price"] * (1 + frame["change"])) == pytest.approx(advice.answer.prices)
    assert advice.elasticities.loc["tea", "tea"] == frame.loc["tea", "elasticity"] == pytest.approx(-3, abs=0.3)
    assert (
        advice.elasticities.loc["tea", "jam"]
        == advice.cross_elasticities[tuple(map(frame.index.get_loc, ["tea", "jam"]))]
    )
    assert pickle.loads(pickle.dumps(advice)).to_frame().equals(advice.to_frame())


def test_prices_may_be_given_in_any_form(advice, tmp_path):
    assert list(advice.predict()["units"]) == pytest.approx(advice.answer.units)
    expected = advice.predict({"tea": 4.4})
    truth = 400 * (expected["price"] / expected["item"].map({"tea": 4, "jam": 6})) ** -3
    assert list(expected["units"]) == pytest.approx(list(truth), rel=0.05)
    assert expected.set_index("item")["price"]["tea"] == 4.4
    expected[["item", "price"]].to_csv(path := tmp_path / "plan.csv", index=False)
    by_name = expected.set_index("item")["price"][::-1]
    for prices in (by_name, expected["price"].to_numpy(), list(expected["price"]), expected, path):
        pd.testing.assert_frame_equal(advice.predict(prices), expected)
    for lists in (pd.DataFrame({"tea": [4, 4.4]}), np.array([advice.current_prices, expected["price"]])):
        frame = advice.predict(lists)
        assert list(frame["scenario"]) == [0, 0, 1, 1]
        assert list(frame["units"][2:]) == list(expected["units"])


@pytest.mark.slow
def test_a_plan_of_periods_gives_what_the_command_line_gives(north, pbexp, in_tmp):
    sales = north.rename(columns={"price": "ticket"})
    plan = pd.DataFrame({"date": pd.to_datetime(["2025-02-24", "2025-03-03"]), "item": "tea", "ticket": [3.6, 4]})
    sales.to_csv("sales.csv", index=False)
    plan.to_csv("plan.csv", index=False)
    printed = pbexp("predict", "sales.csv", "--price", "ticket", "--plan", "plan.csv", "--format", "csv").out
    expected = pd.read_csv(io.StringIO(printed), parse_dates=["period"])
    pd.testing.assert_frame_equal(recommend(sales, price="ticket").predict(plan), expected, check_dtype=False)


def test_doubtful_prices_are_announced_and_bad_ones_refused(advice):
    with pytest.warns(PbexpWarning, match="well outside the range ever observed for item 'tea'") as caught:
        advice.predict({"tea": 40})
    assert [each.filename for each in caught] == [__file__]
    for prices, message in [({"tee": 4}, "names 'tee'"), ([4, 0], "must be positive"), ([4], "each of the 2 items")]:
        with pytest.raises(InputError, match=message):
            advice.predict(prices)


def test_an_answer_predicts_along_its_line(north, advice):
    answer, wide = estimate_bounds(north, "quantile"), north.pivot(index="date", columns="item")
    prices, units = (wide[name][list(answer.items)].to_numpy() for name in ("price", "units"))
    line = np.linalg.lstsq(np.column_stack([np.ones(60), prices]), units, rcond=None)[0]
    assert list(answer.predict([5, 4.5])["units"]) == pytest.approx([1, 5, 4.5] @ line)
    with pytest.raises(InputError, match="belongs to a recommendation"):
        advice.answer.predict()


@pytest.mark.slow
def test_views_are_short_and_keep_names_as_text(hostile, tmp_path):
    for groups in hostile:
        for result in (groups, groups[HOSTILE]):
            tags, text = parsed(result._repr_html_())
            assert ("table" in tags, "img" in tags, HOSTILE in text) == (True, False, True)
            assert len(repr(result)) < 110
    for result in (hostile[0], hostile[0][HOSTILE]):
        result.report(path := tmp_path / "report.html")
        tags, text = parsed(path.read_text())
        assert ("svg" in tags, "img" in tags, HOSTILE in text) == (True, False, True)


def test_a_report_never_replaces_the_sales(advice, tmp_path):
    with pytest.raises(InputError, match=r"ends in \.html"):
        advice.report(tmp_path / "sales.csv")


@pytest.mark.slow
def test_pictures_show_the_advice_and_leave_matplotlib_alone(hostile, monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib.pyplot", None)  # so that importing it fails
    settings, (advice, answer) = matplotlib.rcParams.copy(), (groups["south"] for groups in hostile)
    for figure in (answer.plot(), advice.plot(HOSTILE)):
        assert figure._repr_png_().startswith(b"\x89PNG")  # as mathematics, the name could not be drawn
        assert HOSTILE in [text.get_text() for text in figure.findobj(Text)]
    assert dict.items(matplotlib.rcParams) == dict.items(settings)
    marks = {line.get_label(): line.get_xdata()[0] for line in advice.plot("jam").axes[1].lines}
    row = advice.to_frame().set_index("item").loc["jam"]
    assert (marks["current price"], marks["new price" if row["supported"] else "best guess"]) == (
        row["current_price"],
        row["price"],
    )


@pytest.mark.slow
def test_a_trial_is_that_of_the_command_line_and_can_be_given_back(north, pbexp, in_tmp):
    north.to_csv("sales.csv", index=False)
    printed = pbexp("trial", "sales.csv", "--cost", "cost", "--step", 0.05, "--periods", 16, "--format", "csv").out
    advice = recommend(north, cost="cost", step=0.05)
    plan = advice.trial(periods=16).to_frame()
    pd.testing.assert_frame_equal(plan, pd.read_csv(io.StringIO(printed), parse_dates=["period"]), check_dtype=False)
    usual = plan["item"].map({"tea": 4, "jam": 6})
    units = np.random.default_rng(0).poisson(400 * (plan["price"] / usual) ** -3)
    later = pd.concat([north, plan.rename(columns={"period": "date"}).assign(units=units, cost=0.75 * usual)])
    assert recommend(later, cost="cost", trial=plan).uplift.evidence == "trial"
    with pytest.raises(InputError, match="periods must be a whole number"):
        advice.trial(1)


@pytest.mark.slow
def test_keeping_the_current_prices_is_not_advised_in_silence_against_the_rules(north):
    advice = recommend(north, cost="cost", model="power", limits={"tea": (3, 3.2)}, hold="jam")  # near its cost
    assert advice.safe is None
    assert [each.items for each in advice.findings if each.code == "current_breaks_rules"] == [("tea",)]
    assert advice.remarks.endswith("in a shell")
