"""What release 0.3 added for a program to rely on.

Run as a script with that release first on PYTHONPATH, and then this repository, it prints its `promises.json`.
"""

import csv
import inspect
import json
import warnings
from functools import cache

import pbexp
from tests.release.survey import RELEASE as EARLIER
from tests.release.survey import commands, described, key_paths, parameters, printed, signatures

RELEASE = EARLIER.with_name("release-0.3")
SALES, PRICES, CATALOGUE = (RELEASE / name for name in ("sales.csv", "prices.csv", "catalogue.csv"))
COSTED = [SALES, "--cost", "cost"]
SINCE = "2024-03-04"
OUTPUTS = {
    "recommend": ["recommend", *COSTED, "--keep", "units"],
    "recommend --current": ["recommend", *COSTED, "--current", PRICES],
    "recommend a catalogue": ["recommend", CATALOGUE, "--cost", "cost", "--top", 4, "--jobs", 1],
    "predict --zone": ["predict", *COSTED, "--zone", "area", "--plan", RELEASE / "zones.csv"],
    "review": ["review", *COSTED],
    "review --since": ["review", *COSTED, "--since", SINCE],
}


@cache
def returned():
    """One of each kind of thing that the public functions return."""
    with warnings.catch_warnings(action="ignore", category=pbexp.PbexpWarning):
        model = pbexp.fit(SALES, cost="cost")
        advice = pbexp.recommend(model)
        review = pbexp.review(SALES, cost="cost", since=SINCE)
        return {
            "read_sales": pbexp.read_sales(SALES, cost="cost"),
            "fit": model,
            "fit.summary": model.summary(),
            "recommend": advice,
            "recommend.answer": advice.answer,
            "recommend.safe": advice.safe,
            "recommend.limits": advice.limits,
            "recommend.findings": advice.findings[0],
            "recommend zone": pbexp.recommend(SALES, cost="cost", zone="area"),
            "review": review,
            "review.arms": review.arms[0],
        }


def results():
    return {name: described(thing) for name, thing in returned().items()}


def methods():
    """The parameters of those things' methods."""
    return {
        f"{name}.{attribute}": parameters(getattr(thing, attribute))
        for name, thing in returned().items()
        for attribute in dir(type(thing))
        if not attribute.startswith("_") and inspect.isfunction(getattr(type(thing), attribute))
    }


def keys():
    """The JSON keys and the columns of each kind of output. A finding's figures and remedy depend on its code."""
    found = {}
    for name, arguments in OUTPUTS.items():
        paths = key_paths(json.loads(printed(*arguments, "--format", "json")))
        found[f"{name}, JSON"] = sorted(path for path in paths if ".figures." not in path and ".remedy." not in path)
        found[f"{name}, CSV"] = next(csv.reader(printed(*arguments, "--format", "csv").splitlines()))
    frames = {name: thing.to_frame() for name, thing in returned().items() if hasattr(thing, "to_frame")}
    frames["fit.predict"] = returned()["fit"].predict()
    frames["recommend.predict_total"] = returned()["recommend"].predict_total()
    return found | {f"{name}, DataFrame": list(frame.columns) for name, frame in frames.items()}


if __name__ == "__main__":
    promises = {part.__name__: part() for part in (commands, signatures, results, methods, keys)}
    print(json.dumps(promises | {"names": pbexp.__all__}))
