import re
from pathlib import Path

from pbexp.findings.wording import NOTES, WARNINGS


def test_the_manual_lists_every_code_once_with_its_kind():
    page = (Path(__file__).parents[2] / "docs" / "findings.md").read_text()
    listed = re.findall(r"^\| `(\w+)` \| (\w+) \| \S.* \|$", page, re.MULTILINE)
    assert sorted(listed) == sorted([*((code, "warning") for code in WARNINGS), *((code, "note") for code in NOTES)])
