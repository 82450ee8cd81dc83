"""Programs written against release 0.1 keep working. Anything may be added, and nothing taken away.

The promises were recorded by `survey.py` from the released code, and are never recorded again.
"""

import json

import pytest

import pbexp
from tests.release import survey

PROMISED = json.loads((survey.RELEASE / "promises.json").read_text())


def test_the_public_names():
    assert set(PROMISED["names"]) <= set(pbexp.__all__)
    assert issubclass(pbexp.InputError, pbexp.PbexpError)
    assert issubclass(pbexp.InputError, ValueError)


@pytest.mark.parametrize("command", PROMISED["commands"])
def test_a_command_takes_what_it_took(command):
    then, now = PROMISED["commands"][command], survey.commands()[command]
    for flag, old in then.items():
        new = now[flag]
        assert new["takes a value"] == old["takes a value"], flag
        assert new["repeats"] >= old["repeats"], flag
        assert new["default"] in (old["default"], None), flag  # None: found from the data
        assert not new["choices"] or set() < set(old["choices"]) <= set(new["choices"]), flag
    assert {flag for flag in now if now[flag]["required"]} <= {flag for flag in then if then[flag]["required"]}


@pytest.mark.parametrize("name", PROMISED["signatures"])
def test_a_function_takes_what_it_took(name):
    then, now = PROMISED["signatures"][name], survey.signatures()[name]
    for place, (parameter, old) in enumerate(then.items()):
        new = now[parameter]
        if old["kind"] == "POSITIONAL_OR_KEYWORD":
            assert (list(now).index(parameter), new["kind"]) == (place, old["kind"]), parameter
        assert old["default"] is None or new["default"] in (old["default"], "None"), parameter
    required = [key for key, new in now.items() if new["default"] is None and not new["kind"].startswith("VAR_")]
    assert set(required) <= set(then)


def test_results_have_the_fields_and_attributes_that_they_had():
    now = survey.results()
    for name, old in PROMISED["results"].items():
        for part in ("fields", "attributes"):
            assert set(old[part]) - set(now[name][part]) == set(), name


def test_outputs_have_the_keys_and_columns_that_they_had():
    now = survey.keys()
    for output, old in PROMISED["keys"].items():
        assert set(old) - set(now[output]) == set(), output


@pytest.mark.parametrize("command", PROMISED["answers"])
def test_a_method_gives_the_numbers_that_it_gave(command):
    now = survey.answer(command)
    for key, old in PROMISED["answers"][command].items():
        is_text = key in ("method", "objective", "optimality", "item")
        assert now[key] == (old if is_text else pytest.approx(old, rel=1e-9)), key
