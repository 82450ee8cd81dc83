import ast
import random
import re
from pathlib import Path

import pytest

import pbexp
from pbexp.common.errors import as_argument
from pbexp.common.spelling import PROSE, in_python


@pytest.mark.parametrize(
    ("flags", "keywords"),
    [
        ("Set both with --p-min and --p-max, or --limits.", "Set both with p_min= and p_max=, or limits=."),
        (
            "Try --items a,b (9 periods), or --by store to split.",
            "Try items=['a', 'b'] (9 periods), or by='store' to split.",
        ),
        ("Read it: --item 'Größe x' --by shop", "Read it: item='Größe x', by='shop'"),
        ("Add --daily to add, or --every week.", "Add daily=True to add, or every='week'."),
        ("Use --folds 3, --step 0.05 or --min-margin 0%.", "Use folds=3, step=0.05 or min_margin='0%'."),
        ("Add --endings .49,.99 to keep them.", "Add endings='.49,.99' to keep them."),
        ("Add --decimal . or --decimal , to say", "Add decimal='.' or decimal=',' to say"),
        ("Add --rule 'L >= M' --rule 'M >= S'.", "Add rules=['L >= M', 'M >= S']."),
        (
            "One item's price (--step allows others) or the shops' --zone.",
            "One item's price (step= allows others) or the shops' zone=.",
        ),
        (
            "Use `pbexp recommend`, not `pbexp generate --truth`.",
            "Use pbexp.recommend(), not `pbexp generate --truth`.",
        ),
        ("Cannot read old/--by--x.csv", "Cannot read old/--by--x.csv"),
    ],
)
def test_options_are_spelled_as_python_does(flags, keywords):
    assert in_python(flags) == in_python(keywords) == keywords


def test_users_text_is_never_rewritten_and_values_survive_either_quoting():
    rng, pieces = random.Random(0), ["--by", " ", "x", "'", '"', "é", "`pbexp recommend`", "--items a", "(", "\\q", "$"]
    for _ in range(500):
        name = "".join(rng.choices(pieces, k=rng.randint(1, 5)))
        assert in_python(f"Item {name!r} isn't {name!r}: use --hold.") == f"Item {name!r} isn't {name!r}: use hold=."
        assert in_python(f"Add --control {name!r}.") == f"Add control={name!r}."
        if not name.startswith("--"):
            assert in_python(f"Add --by {as_argument([name])} to split.") == f"Add by={name!r} to split."


def test_no_message_follows_an_option_with_a_word_that_would_be_taken_for_its_value():
    values = {"sum", "drop", "day", "week", "zero", "gap", "revenue", "units", "linear", "power", "share"}
    root, words = Path(pbexp.__file__).parent, set()
    for part in ("advice", "analysis", "bounds", "demand", "reading"):
        for path in (root / part).rglob("*.py"):
            nodes = list(ast.walk(ast.parse(path.read_text())))
            docstrings = {node.value for node in nodes if isinstance(node, ast.Expr)}
            texts = [str(node.value) for node in nodes if isinstance(node, ast.Constant) and node not in docstrings]
            words.update(*(re.findall(r"--[a-z-]+ ([a-z]+)\b(?![.\w]\w)", text) for text in texts))
    assert len(words) > 10
    assert words - values - PROSE == set(), "add it to PROSE, or to the values above"
