import numpy as np
import pytest

from benchmarks import forecasts

pytestmark = pytest.mark.slow

METHODS = ["quantile", "bootstrap", "cv"]


@pytest.fixture
def on(pbexp, shared):
    def run(method, name, *arguments):
        return pbexp(method, shared / "data" / f"{name}.csv", "--format", "json", "--jobs", 1, *arguments)

    return run


def test_the_known_maxima(on):
    answers = [
        on("quantile", "tuna", "--q", 1).json,
        *on("quantile", "orange_juice", "--q", 1, "--by", "store").json["groups"][:3],
    ]
    assert [(round(each["value"]), each["optimality"]) for each in answers] == [
        (value, "global") for value in (114_738, 4359, 4505, 7036)
    ]
    assert sum(item["units"] < 0 for item in answers[3]["items"]) == 3
    assert "negative_sales" in [each["code"] for each in answers[3]["findings"]]


@pytest.mark.parametrize("method", METHODS)
def test_each_file_is_answered_or_rightly_refused(on, method):
    assert on(method, "tuna").json["periods"] == 338
    assert "--by store" in on(method, "orange_juice").refusal
    assert len(on(method, "orange_juice", "--period", "store,week", "--cost", "cost").json["items"]) == 11
    assert on(method, "cafe").json["periods"] == 1347
    assert "--items" in on(method, "retail_price").refusal


@pytest.mark.parametrize(
    ("name", "options", "supported"),
    [
        ("tuna", ["--cost", "WHPRIC*"], False),
        ("orange_juice", ["--cost", "cost"], True),
        ("cafe", [], False),
        ("retail_price", [], False),
    ],
)
def test_the_advice_is_sensible(on, name, options, supported):
    """In the field, dearer juice did earn more, and lasting cuts did not pay (Hoch, Drèze and Purk, 1994)."""
    answer = on("recommend", name, *options).json
    changes = np.array([item["price"] / item["current_price"] - 1 for item in answer["items"]])
    is_settled = np.array([item["current_is"] != "doubtful" for item in answer["items"]])
    assert not changes[~is_settled].any()
    assert answer["uplift"]["supported"] == supported == (is_settled.any() and changes[is_settled].min() > 0)
    assert np.abs(changes).max() < 0.151
    assert -5 < np.median([item["elasticity"] for item in answer["items"] if item["elasticity"]]) < -1
    assert min(item["units"] for item in answer["items"]) >= 0


def test_more_revenue_by_selling_more_comes_with_the_warning_about_costs(on, tmp_path):
    """The cheese file has no dates, so today's price has to be given."""
    (item,) = on("recommend", "cheese").json["items"]
    (current := tmp_path / "current.csv").write_text(f"item,price\n{item['item']},2.80\n")
    answer = on("recommend", "cheese", "--current", current).json
    assert answer["uplift"]["supported"] and "without costs" in answer["verdict"]
    assert "more_units_uncosted" in [each["code"] for each in answer["findings"]]


def test_discounts_alone_do_not_support_cutting_every_price(on, tmp_path):
    (plan := tmp_path / "plan.csv").write_text("item,price\n" + "".join(f"{item},-10%\n" for item in range(1, 8)))
    total = on("predict", "tuna", "--plan", plan).json["total"]
    assert total["units"]["lower"] < 0.03 < total["units"]["upper"]  # the mean of that chain's 26 categories
    assert total["revenue"]["lower"] < 0


@pytest.mark.parametrize(("name", "target"), [("tuna.csv", 0.43), ("orange_juice_83.parquet", 0.45)])
def test_the_forecasts_meet_their_targets(shared, name, target):
    assert forecasts.error(forecasts.by_pbexp, name, shared / "data") < target
