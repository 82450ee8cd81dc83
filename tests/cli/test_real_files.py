import pytest

METHODS = ["quantile", "bootstrap", "cv", "recommend"]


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
    assert any("negative" in warning for warning in answers[3]["warnings"])


@pytest.mark.parametrize("method", METHODS)
def test_each_file_is_answered_or_rightly_refused(on, method):
    assert on(method, "tuna").json["periods"] == 338
    assert "--by store" in on(method, "orange_juice").refusal
    assert len(on(method, "orange_juice", "--period", "store,week", "--cost", "cost").json["items"]) == 11
    assert on(method, "cafe").json["periods"] == 1347
    assert "--items" in on(method, "retail_price").refusal


def test_the_stores_false_promises_are_not_supported(on):
    uplifts = {
        group["group"]: group["uplift"] for group in on("recommend", "orange_juice", "--by", "store").json["groups"]
    }
    for store in ("2", "5", "8"):
        assert uplifts[store]["held_out"] < 0 < uplifts[store]["in_sample"]
        assert not uplifts[store]["supported"]
