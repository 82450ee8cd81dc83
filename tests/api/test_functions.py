"""What `recommend` and `estimate_bounds` take from Python, and what they say."""

import inspect
import io
import pickle
import warnings
from dataclasses import fields

import numpy as np
import pandas as pd
import pytest

from pbexp import InputError, PbexpWarning, estimate_bounds, read_history, read_sales, recommend
from pbexp.api import functions
from pbexp.api.given import SHARED
from pbexp.cli.options import FileOptions, ModelOptions
from pbexp.cli.rules import RuleOptions
from tests.found import warned_of

pytestmark = pytest.mark.filterwarnings("error::pbexp.PbexpWarning")
COSTS = {"tea": 3.0, "jam": 4.5}


def assert_same(frame, csv):
    printed = pd.read_csv(io.StringIO(csv))
    shared = [name for name in frame if name != "change"]
    pd.testing.assert_frame_equal(frame[shared], printed[shared], check_dtype=False, rtol=1e-9)


@pytest.mark.parametrize("function", [recommend, estimate_bounds])
@pytest.mark.slow
def test_every_kind_of_source_gives_the_same_answer(function, north, tmp_path):
    north.to_csv(path := tmp_path / "sales.csv", index=False)
    expected = function(north, cost="cost").to_frame()
    for source, cost in [
        (path, "cost"),
        (io.StringIO(path.read_text()), COSTS),
        (read_sales(str(path), cost="cost"), None),
        (read_history(north), pd.Series(COSTS)),
    ]:
        pd.testing.assert_frame_equal(function(source, cost=cost).to_frame(), expected)


def test_every_option_of_the_command_line_has_a_keyword():
    flags = {each.name for group in (FileOptions, RuleOptions, ModelOptions) for each in fields(group)}
    only_in_a_shell = {"file", "rule", "truth", "format", "output", "verbose"}
    assert flags - {*inspect.signature(recommend).parameters, *SHARED} == only_in_a_shell


@pytest.mark.parametrize("split", ["by", "zone"])
@pytest.mark.slow
def test_groups_limits_and_rules_give_what_the_command_line_gives(split, shops, pbexp, in_tmp):
    shops.assign(area=shops["shop"]).to_csv("sales.csv", index=False)
    (in_tmp / "limits.csv").write_text("item,min,max\ntea,3.5,+8%\n")
    (in_tmp / "rules.txt").write_text("jam >= 1.5 * tea\n")
    flags = "--cost cost --limits limits.csv --rules rules.txt --endings .29,.99 --max-change 20% --tax 5% --seed 3"
    flags += f" --baseline average --model power --no-controls --jobs 1 --format csv --{split} area"
    options = {"limits": {"tea": (3.5, "+8%")}, "rules": in_tmp / "rules.txt", "endings": [0.29, 0.99], "seed": 3}
    options |= {"max_change": 0.2, "tax": "5%", "baseline": "average", "model": "power", "no_controls": True}
    advice = recommend("sales.csv", cost=COSTS, jobs=1, **{split: "area"}, **options)
    assert list(advice) == ["north", "south"]
    assert_same(advice.to_frame(), pbexp("recommend", "sales.csv", *flags.split()).out)
    assert "--" not in " ".join([advice["north"].verdict, *advice["north"].rules_cost.by_rule])


def test_a_method_takes_groups_and_names_of_any_groups_items(shops):
    frame = shops.assign(item=shops["shop"] + " " + shops["item"], shop=shops["shop"].map({"north": 1, "south": 2}))
    limits = pd.DataFrame({"item": ["north jam"], "max": [5.5]})
    answers = estimate_bounds(frame, "quantile", 1, by="shop", jobs=1, p_min={"south tea": 3.9}, limits=limits)
    bounds = answers.to_frame().set_index("item")
    assert (bounds.loc["south tea", "lower"], bounds.loc["north jam", "upper"]) == (3.9, 5.5)
    assert answers[2] is answers["2"]


@pytest.mark.slow
def test_a_group_without_an_answer_is_announced_and_many_groups_keep_no_model(shops, monkeypatch, tmp_path):
    monkeypatch.setattr(functions, "MOST_MODELS", 1)
    with pytest.warns(PbexpWarning, match="shop 'south' has no answer: Too few periods"):
        advice = recommend(shops[:124], by="shop", jobs=1)
    assert (list(advice), list(advice.errors), "south" in advice) == (["north"], ["south"], False)
    with pytest.raises(InputError, match="did not keep its model"):
        advice["north"].predict()
    advice.report(tmp_path / "report.html")
    assert all(text in (tmp_path / "report.html").read_text() for text in ("<svg", "Too few periods"))


@pytest.mark.parametrize("function", [read_sales, read_history, recommend, estimate_bounds])
def test_data_left_out_raises_one_warning_at_the_caller(function, north):
    with pytest.warns(PbexpWarning, match="price '-1") as caught:
        function(north.assign(price=north["price"].mask(north.index == 9, -1)))
    assert [each.filename for each in caught] == [__file__]


@pytest.mark.slow
def test_what_was_announced_is_not_announced_again_nor_by_the_command_line(north, pbexp, in_tmp):
    north.assign(price=north["price"].mask(north.index == 9, -1)).to_csv("sales.csv", index=False)
    with pytest.warns(PbexpWarning):
        sales, history = read_sales("sales.csv"), read_history("sales.csv")
    for result in (recommend(sales).answer, recommend(history).answer, estimate_bounds(history)):
        assert warned_of(result).count("faulty_cells") == 1
    with pytest.warns(PbexpWarning, match=r"^1 of 60 periods lacks an item[^\n]*$"):
        estimate_bounds(sales)
    with warnings.catch_warnings(action="error"):
        assert "price '-1" in pbexp("quantile", "sales.csv").err


def test_a_logged_warning_is_raised_instead(north, caplog):
    with pytest.warns(PbexpWarning, match="limits=: did not use 'note'"):
        estimate_bounds(north, limits={"tea": {"min": 3, "max": 5, "note": "x"}})
    assert not caplog.records


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"max_chnage": 0.1}, "takes no 'max_chnage'. Did you mean 'max_change'?"),
        ({"costs": "cost"}, "Did you mean 'cost'?"),
        ({"min_margin": 0.2}, "min_margin= needs costs. Name their column with cost="),
        ({"items": ["--by tea"]}, "items= names '--by tea', which is not in the file"),
        ({"cost": {"tea": 1}}, "cost has nothing for 'jam'"),
        ({"limits": {"tea": 4}}, "Give a pair (min, max)"),
        ({"limits": {"tae": (3, 4)}}, "limits= names 'tae'"),
        ({"scheduler": "tcp://127.0.0.1:1"}, "scheduler= shares out the groups of by="),
        ({"jobs": 0}, "jobs must be a whole number"),
    ],
)
def test_refusals_speak_python(options, message, north):
    with pytest.raises(InputError) as caught:
        recommend(north, **options)
    assert message in str(caught.value)


def test_keywords_that_cannot_apply_are_refused(north):
    with pytest.raises(InputError, match="items= says how to read a table, but this Sales is already read"):
        recommend(read_sales(north), items=["tea"])
    with pytest.raises(TypeError, match="Did you mean 'duplicates'"):
        read_history(north, duplicate="sum")
    with pytest.raises(InputError, match=r"Give the table and by= to pbexp\.recommend"):
        read_sales(north, by="item")


def test_warnings_in_results_speak_python(north):
    frame = north.assign(units=np.where(north["item"] == "jam", 0, north["units"]))
    assert any(warning.endswith("Leave it out with items=.") for warning in estimate_bounds(frame).warnings)


@pytest.mark.parametrize("function", [read_sales, read_history, recommend, estimate_bounds])
def test_functions_can_be_sent_to_other_processes(function):
    assert pickle.loads(pickle.dumps(function)) is function
