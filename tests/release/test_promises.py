"""Programs written against releases 0.1, 0.2 and 0.3 keep working. Anything may be added, and nothing taken away.

The promises were recorded by the surveys from the released code, and are never recorded again.
"""

import io
import json
from functools import cache

import pandas as pd
import pytest

import pbexp
from tests.release import survey, survey_0_2, survey_0_3

SURVEYS = {"0.1": survey, "0.2": survey_0_2, "0.3": survey_0_3}
PROMISED = {release: json.loads((each.RELEASE / "promises.json").read_text()) for release, each in SURVEYS.items()}
LATER = [pytest.param(release, marks=pytest.mark.slow) for release in ("0.2", "0.3")]
commands = cache(survey.commands)


def each_of(part):
    return [(release, name) for release in PROMISED for name in PROMISED[release][part]]


def test_the_public_names():
    assert {name for _, name in each_of("names")} <= set(pbexp.__all__)
    assert issubclass(pbexp.InputError, pbexp.PbexpError)
    assert issubclass(pbexp.InputError, ValueError)


@pytest.mark.parametrize(("release", "command"), each_of("commands"))
def test_a_command_takes_what_it_took(release, command):
    then, now = PROMISED[release]["commands"][command], commands()[command]
    for flag, old in then.items():
        new = now[flag]
        assert new["takes a value"] == old["takes a value"], flag
        assert new["repeats"] >= old["repeats"], flag
        assert new["default"] in (old["default"], None), flag  # None: found from the data
        assert not new["choices"] or set() < set(old["choices"]) <= set(new["choices"]), flag
    assert {flag for flag in now if now[flag]["required"]} <= {flag for flag in then if then[flag]["required"]}


def assert_takes_what_it_took(then, now):
    for place, (parameter, old) in enumerate(then.items()):
        new = now[parameter]
        if old["kind"] == "POSITIONAL_OR_KEYWORD":
            assert (list(now).index(parameter), new["kind"]) == (place, old["kind"]), parameter
        assert old["default"] is None or new["default"] in (old["default"], "None"), parameter
    required = [key for key, new in now.items() if new["default"] is None and not new["kind"].startswith("VAR_")]
    assert set(required) <= set(then)


@pytest.mark.parametrize(("release", "name"), each_of("signatures"))
def test_a_function_takes_what_it_took(release, name):
    assert_takes_what_it_took(PROMISED[release]["signatures"][name], survey.signatures()[name])


@pytest.mark.parametrize("release", LATER)
def test_the_methods_of_results_take_what_they_took(release):
    now = SURVEYS[release].methods()
    for name, then in PROMISED[release]["methods"].items():
        assert_takes_what_it_took(then, now[name])


@pytest.mark.parametrize("release", ["0.1", *LATER])
def test_results_have_the_fields_and_attributes_that_they_had(release):
    now = SURVEYS[release].results()
    for name, old in PROMISED[release]["results"].items():
        for part in ("fields", "attributes"):
            assert set(old[part]) - set(now[name][part]) == set(), name


@pytest.mark.parametrize("release", ["0.1", *LATER])
@pytest.mark.slow
def test_outputs_have_the_keys_and_columns_that_they_had(release):
    now = SURVEYS[release].keys()
    for output, old in PROMISED[release]["keys"].items():
        assert set(old) - set(now[output]) == set(), output


@pytest.mark.parametrize("command", PROMISED["0.1"]["answers"])
def test_a_method_gives_the_numbers_that_it_gave(command):
    now = survey.answer(command)
    for key, old in PROMISED["0.1"]["answers"][command].items():
        is_text = key in ("method", "objective", "optimality", "item")
        assert now[key] == (old if is_text else pytest.approx(old, rel=1e-9)), key


@pytest.mark.slow
def test_a_trial_that_release_0_2_planned_is_read_as_one():
    """Its sales were made with an elasticity of -3 and costs of 45%, so that every price should fall."""
    arguments = [*survey_0_2.COSTED, "--trial", survey_0_2.PLAN, "--format", "json"]
    advice = json.loads(survey.printed("recommend", *arguments))
    assert advice["uplift"]["evidence"] == "trial"
    assert {item["item"]: item["current_price"] for item in advice["items"]} == {"Rye": 3.2, "Spelt": 4.4, "Bagel": 1.5}
    assert all(item["price"] < item["current_price"] for item in advice["items"])


@pytest.mark.parametrize("suffix", ["csv", "json", "xlsx"])
@pytest.mark.parametrize("zones", [[], pytest.param(["--zone", "area"], marks=pytest.mark.slow)], ids=["one", "zones"])
@pytest.mark.slow
def test_a_price_list_that_release_0_3_wrote_is_read_back_as_it_was_then(zones, suffix):
    """A plan is the list that the file leads with: the one to act on in a workbook, and otherwise the best guess."""
    stored = survey_0_3.RELEASE / ("zones" if zones else "prices")
    written = pd.read_csv(stored.with_suffix(".csv"))
    assert (written["safe_price"] != written["price"]).any()

    def read(command, option):
        arguments = [*survey_0_3.COSTED, *zones, option, stored.with_suffix(f".{suffix}"), "--format", "csv"]
        return pd.read_csv(io.StringIO(survey.printed(command, *arguments)))

    assert read("recommend", "--current")["current_price"].tolist() == written["safe_price"].tolist()
    assert (
        read("predict", "--plan")["price"].tolist() == written["safe_price" if suffix == "xlsx" else "price"].tolist()
    )
