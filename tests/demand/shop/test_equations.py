"""docs/model.md and the code name each other."""

import re
from pathlib import Path

ROOT = Path(__file__).parents[3]


def cited_in(path):
    """The numbers in brackets in a file's docstrings and comments."""
    prose = " ".join(re.findall(r'""".*?"""|#[^\n]*', path.read_text(), re.S))
    return {
        int(each)
        for found in re.findall(r"(?<![\w\]])\((\d+(?:, \d+)*)(?:\)| in docs)", prose)
        for each in found.split(",")
    }


def equations():
    """Each one's number, and the files that the page linked to last before it."""
    files = []
    for paragraph in (ROOT / "docs/model.md").read_text().split("\n\n"):
        files = re.findall(r"\(\.\./(pbexp/\S+?\.py)\)", paragraph) or files
        if paragraph.startswith("    "):
            yield from ((int(number), files) for number in re.findall(r"  \((\d+)\)$", paragraph, re.M))


def test_each_equation_is_cited_by_a_file_that_the_page_points_to():
    for number, files in equations():
        assert any(number in cited_in(ROOT / file) for file in files), (number, files)


def test_the_code_cites_no_equation_that_the_page_lacks():
    numbers = [number for number, _ in equations()]
    assert numbers == list(range(1, len(numbers) + 1))
    assert set().union(*map(cited_in, (ROOT / "pbexp/demand/shop").rglob("*.py"))) <= set(numbers)
    assert len(numbers) > 20
