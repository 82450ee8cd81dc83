"""What a program can rely on in whichever pbexp is imported.

Run as a script with a release on PYTHONPATH, it prints that release's `promises.json`.
"""

import csv
import dataclasses
import inspect
import io
import json
import tempfile
from contextlib import redirect_stderr, redirect_stdout
from pathlib import Path

import typer

import pbexp
from pbexp import cli

RELEASE = Path(__file__).parents[1] / "fixtures" / "release-0.1"
EXAMPLE = RELEASE / "example.csv"
METHODS = ["quantile", "bootstrap", "cv", "shrinkage", "shrinkage-bounds", "fixed", "elasticity"]
ANSWERS = [
    *METHODS,
    *(f"{method} --cost cost" for method in METHODS),
    "quantile --q 0.75 --items Latte,Espresso",
    "bootstrap --kappa 1 --resamples 40 --seed 3",
    "cv --gamma 1 --folds 4 --penalty 500",
    "shrinkage --confidence 0.6 --p-min 2 --p-max 4.2",
    "fixed --level 0.3",
]


def printed(*arguments):
    with redirect_stdout(io.StringIO()) as out, redirect_stderr(io.StringIO()) as err:
        assert cli.run([str(argument) for argument in arguments]) == 0, err.getvalue()
    return out.getvalue()


def default_of(parameter):
    return parameter.to_info_dict()["default"] if hasattr(parameter, "to_info_dict") else parameter.default


def choices_of(parameter):
    kind = parameter.type_descriptor if hasattr(parameter, "type_descriptor") else parameter.type
    return list(getattr(kind, "choices", None) or ())


def commands():
    """Each command's flags and arguments."""
    group = typer.main.get_command(cli.app) if isinstance(cli.app, typer.Typer) else cli.app  # click, in 0.2
    return {
        name: {
            flag: {
                "required": each.required,
                "default": None if each.required else default_of(each),
                "takes a value": not getattr(each, "is_flag", False),
                "repeats": each.multiple,
                "choices": choices_of(each),
            }
            for each in command.params
            for flag in (*each.opts, *each.secondary_opts)
        }
        for name, command in {"": group, **group.commands}.items()
    }


def parameters(function):
    return {
        each.name: {"kind": each.kind.name, "default": None if each.default is each.empty else repr(each.default)}
        for each in inspect.signature(function).parameters.values()
    }


def described(thing):
    fields = dataclasses.fields(thing) if dataclasses.is_dataclass(thing) else ()
    return {
        "fields": [field.name for field in fields],
        "attributes": [attribute for attribute in dir(thing) if not attribute.startswith("_")],
    }


def signatures():
    """The parameters of each public function and class, in order."""
    public = {name: getattr(pbexp, name) for name in pbexp.__all__}
    return {
        name: parameters(thing)
        for name, thing in public.items()
        if not (isinstance(thing, type) and issubclass(thing, Exception))
    }


def results():
    """The fields and other attributes of all that the public functions return."""
    history, truth = pbexp.generate(3, 60, 0.25)
    advice = pbexp.recommend(history)
    returned = {
        "generate[0]": history,
        "generate[1]": truth,
        "read_history": pbexp.read_history(EXAMPLE),
        "estimate_bounds": pbexp.estimate_bounds(history),
        "maximise_revenue": pbexp.maximise_revenue(truth.intercepts, truth.slopes, 0.5, 1.1),
        "recommend": advice,
        "recommend.answer": advice.answer,
        "recommend.uplift": advice.uplift,
    }
    return {name: described(thing) for name, thing in returned.items()}


def key_paths(value, path=""):
    if isinstance(value, dict):
        return {found for key, inner in value.items() for found in (path + key, *key_paths(inner, f"{path}{key}."))}
    return set().union(*(key_paths(inner, path) for inner in value)) if isinstance(value, list) else set()


def keys():
    """The JSON keys and CSV columns of each kind of output."""
    header, *rows = EXAMPLE.read_text().splitlines()
    with tempfile.TemporaryDirectory() as folder:
        shops, wide, truth = (Path(folder) / name for name in ("shops.csv", "wide.csv", "truth.json"))
        shops.write_text("\n".join([f"region,{header}", *(f"{region},{row}" for region in "AB" for row in rows)]))
        printed("generate", "--m", 3, "--n", 60, "-o", wide, "--truth", truth)
        found = {"generate --truth": sorted(key_paths(json.loads(truth.read_text())))}
        for name, arguments in {
            "bootstrap --truth": ["bootstrap", wide, "--truth", truth],
            "quantile --by": ["quantile", shops, "--by", "region", "--jobs", 1],
            "recommend --cost": ["recommend", EXAMPLE, "--cost", "cost"],
            "recommend --truth": ["recommend", wide, "--truth", truth],
        }.items():
            found[f"{name}, JSON"] = sorted(key_paths(json.loads(printed(*arguments, "--format", "json"))))
            found[f"{name}, CSV"] = next(csv.reader(printed(*arguments, "--format", "csv").splitlines()))
    return found


def answer(command):
    """A method's answer on the example, without its wording."""
    record = json.loads(printed(*command.split(), EXAMPLE, "--format", "json"))
    items = record.pop("items")
    del record["warnings"]
    return record | {key: [item[key] for item in items] for key in items[0]}


if __name__ == "__main__":
    promises = {part.__name__: part() for part in (commands, signatures, results, keys)}
    print(json.dumps(promises | {"names": pbexp.__all__, "answers": {each: answer(each) for each in ANSWERS}}))
