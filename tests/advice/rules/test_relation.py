import numpy as np
import pytest

from pbexp.advice.rules.relation import Relation, parse, spelled
from pbexp.cli.options import FileOptions
from pbexp.cli.request import request_of
from pbexp.cli.rules import RuleOptions
from pbexp.common.errors import InputError

PIECES = ["cup", "250", "1.5", "2", " ", " ", "+", "-", "*", "=", ">=", "<", "'", '"', "é", "%", "(", "#"]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("Large>=1.2*Small", Relation(1, ">=", 0, 1.2)),
        ("large  ≤ small × 2 - .5", Relation(1, "<=", 0, 2, -0.5)),
        ("2 * Small + 1 == 'Large'", Relation(0, "=", 1, 0.5, -0.5)),
        ("7 >= 2 * 3", Relation(4, ">=", 3, 2)),
    ],
)
def test_spellings(text, expected):
    assert parse(text, ["Small", "Large", "2", "3", "7"]) == expected


def test_odd_names_are_read_as_meant_or_refused_as_ambiguous():
    rng, read = np.random.default_rng(0), 0
    for _ in range(500):
        names = (" ".join("".join(rng.choice(PIECES, rng.integers(1, 5))).split()) for _ in range(6))
        items = [name for name in dict.fromkeys(names) if name]
        i, j = rng.choice(len(items), 2, replace=False).tolist()
        assert parse(spelled(i, j, items), items) == Relation(i, ">=", j)
        sign, factor, amount = rng.choice(["=", ">=", "<="]), rng.integers(1, 30) / 10, rng.integers(-9, 9) / 4
        try:
            found = parse(f"{items[i]} {sign} {factor} * {items[j]} {amount:+}", items)
        except InputError as error:
            assert "more than one way" in str(error)
        else:
            assert found == Relation(i, sign, j, factor, amount)
            read += 1
    assert read > 480


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("Large >= 1.2 * Smal + 1", "names 'Smal', which is no item. Did you mean 'Small'"),
        ("Large > Small", "with =, >= or <="),
        ("Large >= 5", "use --limits"),
        ("Large >= Large", "with itself"),
        ("Large >= 0 * Small", "factor of 0"),
        ("Large >= Small + 1", "more than one way"),
        ("Large >= 2 ** Small", "Write it as"),
        ("Large >= max(Small, 3)", "no item"),
    ],
)
def test_refusals(text, cause):
    with pytest.raises(InputError, match=cause):
        parse(text, ["Small", "Large", "Small + 1"])


def test_a_file_of_rules(tmp_path):
    (path := tmp_path / "rules.txt").write_text("# sizes: L >= S\n#cups\n\n#1 menu >= S\n", encoding="utf-16")
    assert request_of(FileOptions("-"), RuleOptions(rule=["L >= S"], rules=path)).rules.rules == (
        "L >= S",
        "#1 menu >= S",
    )
    path.write_text("L >= S\n\nL above S\n")
    with pytest.raises(InputError, match="Line 3"):
        request_of(FileOptions("-"), RuleOptions(rules=path))
