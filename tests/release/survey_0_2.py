"""What release 0.2 added for a program to rely on.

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

RELEASE = EARLIER.with_name("release-0.2")
SALES, PLAN, PRICES = (RELEASE / name for name in ("sales.csv", "plan.csv", "prices.csv"))
COSTED = [SALES, "--cost", "cost"]
OUTPUTS = {
    "recommend with rules": ["recommend", *COSTED, "--max-change", "5%", "--step", 0.05],
    "recommend --trial": ["recommend", *COSTED, "--trial", PLAN],
    "recommend --zone": ["recommend", *COSTED, "--zone", "area"],
    "recommend --by": ["recommend", *COSTED, "--by", "area", "--jobs", 1],
    "predict a price list": ["predict", *COSTED, "--plan", PRICES],
    "predict periods": ["predict", *COSTED, "--plan", PLAN],
    "trial": ["trial", *COSTED, "--periods", 4],
    "trial --by": ["trial", *COSTED, "--periods", 4, "--by", "area", "--jobs", 1],
}


@cache
def returned():
    """One of each kind of thing that the public functions return."""
    with warnings.catch_warnings(action="ignore", category=pbexp.PbexpWarning):
        sales = pbexp.read_sales(SALES, cost="cost")
        advice = pbexp.recommend(sales, max_change="5%")
        return {
            "read_sales": sales,
            "read_history": pbexp.read_history(EARLIER / "example.csv"),
            "estimate_bounds": pbexp.estimate_bounds(EARLIER / "example.csv", "quantile"),
            "estimate_bounds by": pbexp.estimate_bounds(SALES, "quantile", store="store", by="area", jobs=1),
            "recommend": advice,
            "recommend.uplift": advice.uplift,
            "recommend.model": advice.model,
            "recommend.rules_cost": advice.rules_cost,
            "recommend.trial": advice.trial(periods=4),
            "recommend by": pbexp.recommend(SALES, cost="cost", by="area", jobs=1),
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
    """The JSON keys and the columns of each kind of output."""
    found = {}
    for name, arguments in OUTPUTS.items():
        found[f"{name}, JSON"] = sorted(key_paths(json.loads(printed(*arguments, "--format", "json"))))
        found[f"{name}, CSV"] = next(csv.reader(printed(*arguments, "--format", "csv").splitlines()))
    frames = {name: thing.to_frame() for name, thing in returned().items() if hasattr(thing, "to_frame")}
    frames["recommend.predict"] = returned()["recommend"].predict()
    return found | {f"{name}, DataFrame": list(frame.columns) for name, frame in frames.items()}


if __name__ == "__main__":
    promises = {part.__name__: part() for part in (commands, signatures, results, methods, keys)}
    print(json.dumps(promises | {"names": pbexp.__all__}))
