"""What pyproject.toml requires is what the product imports, and what the tests are run with."""

import re
import subprocess
import tomllib
from importlib.metadata import packages_distributions
from pathlib import Path

import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

ROOT = Path(__file__).parents[2]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
EXTRAS = PROJECT["optional-dependencies"]


def names(requirements):
    return {canonicalize_name(Requirement(each).name) for each in requirements}


def found_in(folder, pattern):
    return {name for path in (ROOT / folder).rglob("*.py") for name in re.findall(pattern, path.read_text())}


def test_the_oldest_versions_pin_every_requirement():
    command = ["make", "--silent", "--no-print-directory", "oldest-versions"]
    pinned = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, check=True).stdout.split()
    required = map(Requirement, PROJECT["dependencies"] + EXTRAS["models"] + EXTRAS["cluster"])
    assert pinned == [f"{each.name}{each.specifier}".replace(">=", "==") for each in required]


@pytest.mark.slow
def test_every_requirement_is_imported():
    providers = packages_distributions()
    imported = found_in("pbexp", r"(?m)^ *(?:from|import) (\w+)")
    used = names(provider for module in imported for provider in providers.get(module, ()))
    assert names(PROJECT["dependencies"]) - used == set()


def test_no_test_is_skipped_for_a_library_that_the_test_extra_lacks():
    optional = names(found_in("tests", r'importorskip\("(\w+)'))
    assert optional - names(PROJECT["dependencies"] + EXTRAS["test"] + EXTRAS["models"]) == set()
