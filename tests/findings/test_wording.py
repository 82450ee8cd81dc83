import ast
import re
import shlex
from collections import Counter
from pathlib import Path

import pytest

import pbexp
from pbexp.common.dialect import option, speaking
from pbexp.findings import Finding, warnings_in, wording
from pbexp.findings.template import filled


@pytest.mark.parametrize(
    ("keyword", "value", "shell", "python"),
    [
        ("by", None, "--by", "by="),
        ("by", "my shop", "--by 'my shop'", "by='my shop'"),
        ("no_controls", True, "--no-controls", "no_controls=True"),
        ("max_changes", 3, "--max-changes 3", "max_changes=3"),
        ("items", ("a", "b"), "--items a,b", "items=['a', 'b']"),
        ("rules", ["a>b", "c"], "--rule 'a>b' --rule c", "rules=['a>b', 'c']"),
    ],
)
def test_an_option_is_spelled_for_its_reader(keyword, value, shell, python):
    for dialect, expected in (("shell", shell), ("python", python)):
        with speaking(dialect):
            assert option(keyword, value) == expected


def test_a_value_can_be_pasted_into_a_shell():
    with speaking("shell"):
        assert shlex.split(option("item", "it's $(here); --by x")) == ["--item", "it's $(here); --by x"]


def test_a_template_names_items_periods_and_options_and_leaves_the_users_text_alone():
    template = "{items} in {periods}, {count:#store}: {remedy} or {--every week} with {pbexp recommend}"
    fields = {"items": ("--by {x}",), "periods": ("1", "2", "3"), "count": 2, "remedy": {"exclude": "1..3"}}
    with speaking("shell"):
        assert filled(template, fields) == (
            "item '--by {x}' in 1 to 3, 2 stores: --exclude 1..3 or --every week with `pbexp recommend`"
        )
    with speaking("python"):
        assert filled(template, fields) == (
            "item '--by {x}' in 1 to 3, 2 stores: exclude='1..3' or every='week' with pbexp.recommend()"
        )


def test_a_warning_stands_once():
    assert warnings_in([Finding("given", figures={"text": "Mind."})] * 2) == ("Mind.",)


def test_no_code_and_no_wording_stands_twice():
    templates = [each for stage in wording._STAGES for each in (*stage.WARNINGS.items(), *stage.NOTES.items())]
    for part in zip(*templates, strict=True):
        assert [text for text, count in Counter(part).items() if count > 1] == []


def test_no_message_that_python_can_raise_spells_a_flag():
    root, flagged = Path(pbexp.__file__).parent, []
    for part in ("advice", "analysis", "api", "bounds", "demand", "findings", "reading"):
        for path in (root / part).rglob("*.py"):
            if re.search("--[a-z]", source := path.read_text()):
                nodes = list(ast.walk(ast.parse(source)))
                docstrings = {node.value for node in nodes if isinstance(node, ast.Expr)}
                texts = [str(node.value) for node in nodes if isinstance(node, ast.Constant) and node not in docstrings]
                flagged += [text for text in texts if re.search("(^| )--[a-z]", text)]
    assert flagged == []
