"""The design that the project's owner asked for: its packages, commands and top-level names."""

import re
import tomllib
from pathlib import Path

import joblib
import pytest
import typer

from pbexp import cli

ROOT = Path(__file__).parents[2]


@pytest.mark.parametrize("package", ["numpy", "scipy", "typer", "pandas", "matplotlib", "joblib", "tqdm"])
def test_a_package_is_required_and_used(package):
    required = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["dependencies"]
    assert package in [each.partition(">=")[0] for each in required]
    imported = re.compile(rf"^ *(from|import) {package}\b", re.MULTILINE)
    assert any(imported.search(path.read_text()) for path in (ROOT / "pbexp").rglob("*.py"))


def test_the_commands_are_a_typer_app():
    assert isinstance(cli.app, typer.Typer)
    assert {"generate", "bootstrap", "cv", "quantile", "sweep", "plot"} <= set(typer.main.get_group(cli.app).commands)


def test_the_top_level_names():
    names = {"pyproject.toml", "README.md", "pbexp", "configs", "tests", "results", "Makefile"}
    assert names <= {path.name for path in ROOT.iterdir()}


def test_a_sweep_hands_its_runs_to_joblib(pbexp, tmp_path, monkeypatch):
    handed = []

    def in_this_process(parallel, calls):
        for function, arguments, keywords in calls:
            handed.append((parallel.n_jobs, arguments))
            yield function(*arguments, **keywords)

    monkeypatch.setattr(joblib.Parallel, "__call__", in_this_process)
    small = ["--m", 2, "--n", 30, "--delta", 0.5, "--method", "quantile", "--no-plot", "--no-timing"]
    assert pbexp("sweep", *small, "--runs", 3, "--jobs", 2, "--out", tmp_path).status == 0
    assert [(jobs, arguments[-1].run) for jobs, arguments in handed if arguments] == [(2, 0), (2, 1), (2, 2)]
