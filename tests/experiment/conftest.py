import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]


@pytest.fixture(scope="session")
def paper(tmp_path_factory):
    """All 12 settings × 100 runs, computed afresh by `make figures` in this environment."""
    clone = tmp_path_factory.mktemp("clone")
    for name in ("Makefile", "configs", "pbexp"):
        (clone / name).symlink_to(ROOT / name)
    # Without -P the package would be imported through its link, and compiled anew for that path.
    make = ["make", "figures", "VENV=given", "--assume-old=given/.runtime", f"PBEXP={sys.executable} -P -m pbexp"]
    made = subprocess.run(make, cwd=clone, capture_output=True, text=True)
    assert made.returncode == 0, made.stdout + made.stderr
    return clone / "results" / "paper"


@pytest.fixture(scope="session")
def baselines(pbexp, tmp_path_factory):
    """The same runs, with the two methods that only the authors' program has."""
    folder = tmp_path_factory.mktemp("baselines")
    assert pbexp("sweep", "--method", "fixed", "--method", "elasticity", "--no-plot", "--out", folder).status == 0
    return folder


@pytest.fixture(scope="session")
def shrunken(pbexp, tmp_path_factory):
    """The same runs, with shrinkage."""
    folder = tmp_path_factory.mktemp("shrunken")
    assert pbexp("sweep", "--method", "shrinkage", "--no-plot", "--out", folder).status == 0
    return folder


@pytest.fixture
def copy_of_paper(paper, tmp_path):
    return Path(shutil.copytree(paper, tmp_path / "copy"))
