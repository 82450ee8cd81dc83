import hashlib
import pickle
import subprocess
import sys
import threading
from functools import partial
from pathlib import Path

import pytest

from pbexp.common.checksum import checksum_of
from pbexp.common.errors import InputError
from pbexp.common.plugins import Plugin, PluginFault, is_plugin

pytestmark = pytest.mark.usefixtures("in_tmp")

MINE = """\
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import beside

OFFSET = int(Path("offset.txt").read_text())
calls = []

@dataclass
class Scale:
    by: "int"

@cache
def factorial(n):
    return n * factorial(n - 1) if n else 1

def mine(x):
    calls.append(x)
    return Scale(2).by * beside.inverse(x) + factorial(3) + OFFSET + len(calls)

if __name__ == "__main__":
    raise SystemExit("not to be run")
"""
BESIDE = "def inverse(x):\n    return 12 // x\n"


@pytest.fixture
def files():
    for name, text in {"mine.py": MINE, "beside.py": BESIDE, "offset.txt": "100"}.items():
        Path(name).write_text(text)


def elsewhere(plugin):
    """What it gives for 4 in another process, once its files are gone."""
    sent = pickle.dumps(plugin)
    for name in ("mine.py", "beside.py", "offset.txt"):
        Path(name).unlink()
    script = "import pickle, sys; print(pickle.load(sys.stdin.buffer).load()(4))"
    return int(subprocess.run([sys.executable, "-c", script], input=sent, stdout=subprocess.PIPE).stdout)


def test_built_in_names_are_told_from_own_code():
    assert [is_plugin(each) for each in ("cv", "mine.py:band", "mine.py", len)] == [False, True, True, True]


def test_a_file_travels_with_all_that_it_uses_and_leaves_nothing_behind(files):
    path = list(sys.path)
    plugin = Plugin.of("method", "mine.py:mine")
    assert (plugin.name, plugin.label, plugin.place) == ("mine.py:mine", "mine", "mine.py, line 18")
    assert (sys.path, "beside" in sys.modules) == (path, False)
    assert plugin.load()(4) == plugin.load()(4) == elsewhere(plugin) == 113


def test_an_object_from_an_imported_file_travels_too(files, monkeypatch, in_tmp):
    monkeypatch.syspath_prepend(in_tmp)
    try:
        assert elsewhere(Plugin.of("method", __import__("mine").mine)) == 113
    finally:
        del sys.modules["mine"], sys.modules["beside"]


def test_a_files_checksum_covers_the_modules_beside_it(files):
    assert Plugin.of("method", "beside.py:inverse").checksum() == hashlib.sha256(BESIDE.encode()).hexdigest()
    before = Plugin.of("method", "mine.py:mine").checksum()
    assert Plugin.of("method", "./mine.py:mine").checksum() == before
    Path("beside.py").write_text(BESIDE.replace("12", "240"))
    assert Plugin.of("method", "mine.py:mine").checksum() != before


CELL = """
import dataclasses, functools, numpy as np
WEIGHTS = np.array([1.5, 2])
@dataclasses.dataclass
class Shift:
    by: float = 7
    @staticmethod
    def sign(): return +1
    @property
    def value(self): return self.by * 3
@functools.cache
def helper(x): return helper(x - 1) if x in {"a", "b"} else x * 5
def make(scale):
    return lambda x, power=2: [scale * helper(x) ** power * w + Shift().value for w in WEIGHTS]
mine = functools.partial(make(10), 6)
"""


def in_a_notebook(cell, name="<cell 1>"):
    namespace = {"__name__": "__main__"}
    exec(compile(cell, name, "exec"), namespace)
    return namespace["mine"]


@pytest.mark.parametrize("edit", ["1.5", "= 7", "+1", "* 3", "* 5", "=2", "(10", ", 6"])
def test_an_objects_checksum_follows_its_code_and_variables_but_not_their_place(edit):
    before = checksum_of(in_a_notebook(CELL))
    assert checksum_of(in_a_notebook("\n# moved down\n" + CELL, "<cell 9>")) == before
    assert checksum_of(in_a_notebook(CELL.replace(edit, edit + "1"))) != before


def test_an_error_is_named_with_the_last_own_line(files):
    plugin = Plugin.of("method", "mine.py:mine")
    with pytest.raises(PluginFault, match=r"method mine \(.*beside.py, line 2\) raised ZeroDiv"), plugin.running():
        plugin.load()(0)


@pytest.mark.parametrize(
    ("given", "text", "message"),
    [
        ("bad.py", "", "such as mine.py:model"),
        ("bad.txt:tree", "", "such as mine.py:model"),
        ("absent.py:tree", "", "Cannot read absent.py"),
        ("bad.py:tree", "trees = 1", "Did you mean 'trees'"),
        ("bad.py:tree", "x = 1\ndef tree(:", "bad.py, line 2 raised SyntaxError"),
        ("bad.py:tree", "\n\nimport no_such_library", "bad.py, line 3 raised ModuleNotFoundError"),
        ("bad.py:tree", "raise SystemExit(0)", "bad.py, line 1 raised SystemExit"),
        ("bad.py:tree", "import threading\ntree = threading.Lock()", r"line 2\) uses something that cannot be sent"),
    ],
)
def test_a_bad_file_is_refused(given, text, message):
    Path("bad.py").write_text(text)
    with pytest.raises(InputError, match=message):
        Plugin.of("model", given)


def test_an_object_is_named_after_its_function_or_class_and_is_used_as_it_is():
    lock = threading.Lock()
    objects = [elsewhere, partial(elsewhere), lambda: 0, lock]
    assert [Plugin.of("method", each).label for each in objects] == ["elsewhere", "elsewhere", "lambda", "lock"]
    assert Plugin.of("model", lock).load() is lock
