import os

from pbexp.solver import jit


def test_an_edit_to_any_solver_file_changes_the_cache(tmp_path, monkeypatch):
    monkeypatch.setattr(jit, "_HERE", tmp_path)
    (tmp_path / "callee.py").write_text("one")
    before = jit._cache_folder()
    (tmp_path / "callee.py").write_text("two")
    assert before not in ("", jit._cache_folder())


def test_a_temporary_folder_that_others_can_write_is_not_trusted(tmp_path, monkeypatch):
    monkeypatch.setattr(jit.tempfile, "gettempdir", lambda: str(tmp_path))
    private = tmp_path / f"pbexp-{os.getuid()}"
    assert private in list(jit._cache_roots())
    private.chmod(0o777)
    assert private not in list(jit._cache_roots())


def test_without_a_writable_folder_functions_still_compile(tmp_path, monkeypatch):
    (tmp_path / "file").touch()
    monkeypatch.setattr(jit, "_cache_roots", lambda: [tmp_path / "file"])
    monkeypatch.setattr(jit, "_CACHE", jit._cache_folder())
    assert jit._CACHE == ""
    assert jit.kernel(lambda x: x + 1)(1) == 2
