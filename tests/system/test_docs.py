"""The README's and the docs' commands run, and print what the pages say.

`sh` and `python` blocks are run, a `toml` block is loaded as a config, and a `text` block must appear in the output
before it. The `bash` block runs in test_cluster.py.
"""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

from pbexp.experiment.config import SweepPlan

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]


def blocks(page):
    return re.findall(r"^```(\w*)\n(.*?)^```", page.read_text(), re.DOTALL | re.MULTILINE)


@pytest.mark.parametrize(
    "page", [page for page in PAGES if any(kind for kind, _ in blocks(page))], ids=lambda page: page.name
)
@pytest.mark.slow
def test_the_commands_run(page, tmp_path):
    # Make's targets are only dry-run here: one of them is this test suite, and test_regression.py runs `figures`.
    prelude = f'pbexp() {{ "{sys.executable}" -m pbexp "$@"; }}; make() {{ command make -n -C "{ROOT}" "$@"; }}\n'
    output = ""
    for kind, code in blocks(page):
        if kind in ("sh", "python"):
            command = ["sh", "-ec", prelude + code] if kind == "sh" else [sys.executable, "-c", code]
            finished = subprocess.run(
                command, cwd=tmp_path, capture_output=True, text=True, env=os.environ | {"MAKEFLAGS": ""}
            )
            assert finished.returncode == 0, code + finished.stderr
            output = finished.stdout
        elif kind == "text":
            assert code in output
        elif kind == "toml":
            (tmp_path / "config.toml").write_text(code)
            assert SweepPlan.load(tmp_path / "config.toml", {}).settings.levels


def test_the_links_lead_somewhere():
    links = [
        (page, link) for page in PAGES for link in re.findall(r'(?:\]\(|src=")(?!http)([^)"#]+)', page.read_text())
    ]
    assert len(links) > 20
    assert [link for page, link in links if not (page.parent / link).exists()] == []
