import errno
import logging
import os

import numba
import pytest

from pbexp.solver import compiler
from pbexp.solver.jit import Entry, kernel


@kernel
def double(x):
    return 2 * x


@kernel
def odd(x):
    return double(x) + 1


@pytest.fixture
def was_compiled(tmp_path, monkeypatch, caplog):
    """Calls an entry as a new process would, and tells whether it had to be compiled."""
    monkeypatch.setattr(compiler, "_FOLDER", tmp_path)
    caplog.set_level(logging.INFO, "pbexp")

    def call():
        monkeypatch.setattr(compiler._LISTENER, "announced", False)
        caplog.clear()
        assert Entry(odd)(3) == 7
        return "Compiling the solver" in caplog.text

    return call


@pytest.mark.parametrize("files", ["*.nbi", "*.nbc"])
@pytest.mark.parametrize("content", [b"", b"no pickle"])
def test_a_damaged_cache_is_passed_over_and_then_replaced(was_compiled, tmp_path, files, content):
    assert [was_compiled(), was_compiled()] == [True, False]
    (path,) = tmp_path.rglob(files)
    path.write_bytes(content)
    assert [was_compiled(), was_compiled(), was_compiled()] == [True, True, False]


def test_a_cache_on_a_full_disk_is_done_without(was_compiled, monkeypatch):
    def full(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(os, "replace", full)
    assert [was_compiled(), was_compiled()] == [True, True]


def test_without_a_writable_folder_functions_still_compile(was_compiled, monkeypatch, caplog):
    monkeypatch.setattr(compiler, "_FOLDER", None)
    assert was_compiled()
    assert "set NUMBA_CACHE_DIR" in caplog.text


def test_a_fault_that_is_not_the_caches_is_raised(was_compiled):
    with pytest.raises(numba.TypingError):
        Entry(odd)(None)


def test_a_host_programs_numba_is_left_as_it_was(was_compiled, monkeypatch, caplog):
    def settings():
        return numba.config.OPT, numba.config.LOOP_VECTORIZE, numba.config.CACHE_DIR

    before = settings()
    monkeypatch.setattr(compiler, "_helper", compiler._helper.__wrapped__)
    assert was_compiled()
    monkeypatch.setattr(compiler._LISTENER, "announced", False)
    nameless = {}
    exec("def triple(x): return 3 * x", nameless)
    assert numba.njit(nameless["triple"])(2) == 6
    assert (settings(), compiler._LISTENER.announced) == (before, False)
