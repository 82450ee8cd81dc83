"""A researcher's own method, market or model, given as `FILE.py:NAME` or as the object itself."""

import ast
import hashlib
import inspect
import pickle
import re
import sys
import threading
import traceback
from collections.abc import Iterator
from contextlib import contextmanager
from copy import copy
from dataclasses import dataclass, field
from functools import cached_property, partial
from pathlib import Path
from types import ModuleType
from typing import Any, Self

from pbexp.common.errors import InputError, PbexpError, suggestion
from pbexp.common.own_code import is_own_file, own_modules, packed

MODULE = "pbexp_plugin"  # a file's `__name__` while it runs
IN_PYTHON = "python"  # stands for the file of a plug-in that was given as an object

_importing = threading.RLock()


class PluginFault(PbexpError):
    """A plug-in raised an error, or returned something that cannot be used."""


def is_plugin(given: object) -> bool:
    """Whether this is a researcher's own, and not the name of something built in."""
    return not isinstance(given, str) or ":" in given or given.endswith(".py")


def label_of(name: str) -> str:
    """`band` for `mine.py:band`. A built-in name is its own label."""
    return name.rpartition(":")[2]


@dataclass(frozen=True, eq=False)
class Plugin:
    """`role` is "method", "market" or "model". `name` is such as `mine.py:band`, and `place` "mine.py, line 3".

    It can be pickled, and then needs neither its file nor the modules beside it.
    """

    role: str
    name: str
    place: str
    _value: Any = field(default=None, repr=False)
    _packed: bytes | None = field(default=None, repr=False)
    _source_checksum: str | None = None

    @classmethod
    def of(cls, role: str, given: object) -> Self:
        """From `FILE.py:NAME`, whose file is run now, or from the object."""
        if isinstance(given, cls):
            return given
        if not isinstance(given, str):
            return cls(role, f"{IN_PYTHON}:{_name_of(given)}", _place_of(given) or "given in Python", given)
        path, name = _parsed(role, given)
        module, sources = _run_file(path)
        if name not in vars(module):
            defined = list(_lines_of_names(sources[0]))
            raise InputError(f"{path} defines no {name!r}. {suggestion(name, defined) if defined else 'Add it.'}")
        value, line = vars(module)[name], _lines_of_names(sources[0]).get(name)
        place = f"{path}, line {line}" if line else _place_of(value) or str(path)
        checksum = hashlib.sha256(b"".join(sources)).hexdigest()
        return copy(cls(role, f"{path.name}:{name}", place, value, None, checksum))  # packed, as for a worker

    @property
    def label(self) -> str:
        return label_of(self.name)

    def load(self) -> Any:
        """The object. From a file or on a worker it is a fresh copy, so that no use depends on an earlier one."""
        if self._packed is None:
            return self._value
        with self.running():
            return pickle.loads(self._packed)

    def checksum(self) -> str:
        """The SHA-256 of its file followed by the own modules that this imports; for an object, of its code."""
        from pbexp.common.checksum import checksum_of  # joblib is slow to import

        with self._pickling():
            return self._source_checksum or checksum_of(self._value)

    def fault(self, what: str, place: str | None = None) -> PluginFault:
        """`what` continues the sentence, as in "returned NaN. Return numbers."."""
        return PluginFault(f"The {self.role} {self.label} ({place or self.place}) {what}")

    @contextmanager
    def running(self) -> Iterator[None]:
        """Put this around each call of its code. An error is then named with the last own line that ran."""
        try:
            yield
        except (PluginFault, MemoryError):
            raise
        except (Exception, SystemExit) as error:
            raise self.fault(f"raised {_described(error)}", _last_own_line(error)) from error

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.role, self.name, self.place, None, self._for_workers, self._source_checksum)

    @cached_property
    def _for_workers(self) -> bytes:
        with self._pickling():
            return self._packed or packed(self._value)

    @contextmanager
    def _pickling(self) -> Iterator[None]:
        try:
            yield
        except Exception as error:
            cause = self.fault(f"uses something that cannot be sent to a worker ({_described(error)})")
            raise InputError(f"{cause}. Make that inside the function.") from error


def name_or_plugin(role: str, given: object) -> str | Plugin:
    """A built-in name as it is, and anything else as a plug-in, which must be a function unless it is a model."""
    if isinstance(given, str) and not is_plugin(given):
        return given
    if role != "model" and not isinstance(given, str | Plugin) and not callable(given):
        raise InputError(f"There is no {role} {given!r}. Give a name, FILE.py:NAME or a function.")
    return Plugin.of(role, given)


def _parsed(role: str, given: str) -> tuple[Path, str]:
    file, _, name = given.rpartition(":")
    if not file.endswith(".py") or not name.isidentifier():
        raise InputError(f"Cannot read {given!r} as a {role}. Give a file and a name in it, such as mine.py:{role}.")
    return Path(file).expanduser(), name


def _run_file(path: Path) -> tuple[ModuleType, list[bytes]]:
    """The file as a module, and the sources of it and of the own modules that it imported."""
    try:
        source = path.read_bytes()
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}. Check the path.") from None
    module = ModuleType(MODULE)
    module.__file__ = str(path.resolve())
    try:
        with _as_a_script(module, path.resolve().parent) as imported:
            exec(compile(source, path, "exec", dont_inherit=True), vars(module))
    except (Exception, SystemExit) as error:
        raise InputError(f"{_last_own_line(error) or path} raised {_described(error)}. Correct it.") from error
    return module, [source, *(each.read_bytes() for each in imported)]


@contextmanager
def _as_a_script(module: ModuleType, folder: Path) -> Iterator[list[Path]]:
    """Let a file import those beside it, and list them afterwards. They are forgotten, so an edit is seen next time."""
    imported: list[Path] = []
    with _importing:
        before = set(sys.modules)
        sys.modules[MODULE] = module  # a dataclass looks for its module there
        sys.path.insert(0, str(folder))
        try:
            yield imported
        finally:
            sys.path.remove(str(folder))
            sys.modules.pop(MODULE, None)
            for name, each in sorted(own_modules().items()):
                if name not in before:
                    imported.append(Path(str(each.__file__)))
                    del sys.modules[name]


def _lines_of_names(source: bytes) -> dict[str, int]:
    """The line on which a file last defines or assigns each of its names."""
    lines = {}
    for statement in ast.parse(source).body:
        if isinstance(statement, ast.FunctionDef | ast.ClassDef):
            lines[statement.name] = statement.lineno
        elif isinstance(statement, ast.Assign | ast.AnnAssign):
            targets = statement.targets if isinstance(statement, ast.Assign) else [statement.target]
            lines |= {target.id: statement.lineno for target in targets if isinstance(target, ast.Name)}
    return lines


def _name_of(value: object) -> str:
    """A function's name, or else that of the object's class, in letters that need no quoting in a CSV file."""
    if isinstance(value, partial) and not hasattr(value, "__name__"):
        return _name_of(value.func)
    return re.sub(r"\W+", "-", str(getattr(value, "__name__", type(value).__name__))).strip("-") or "unnamed"


def _place_of(value: Any) -> str | None:
    """Where a function begins, or the method that does an object's work, if that is own code."""
    if isinstance(value, partial):
        return _place_of(value.func)
    for function in (value, *(getattr(value, name, None) for name in ("predict", "__call__"))):
        if (code := getattr(inspect.unwrap(function), "__code__", None)) and is_own_file(code.co_filename):
            return f"{code.co_filename}, line {code.co_firstlineno}"
    return None


def _last_own_line(error: BaseException) -> str | None:
    if isinstance(error, SyntaxError) and error.filename and error.lineno:
        return f"{error.filename}, line {error.lineno}"
    lines = [(frame.f_code.co_filename, line) for frame, line in traceback.walk_tb(error.__traceback__)]
    return next((f"{file}, line {line}" for file, line in reversed(lines) if is_own_file(file)), None)


def _described(error: BaseException) -> str:
    text = " ".join(str(error.msg if isinstance(error, SyntaxError) else error).split()).rstrip(".")
    return f"{type(error).__name__}: {text}" if text else type(error).__name__
