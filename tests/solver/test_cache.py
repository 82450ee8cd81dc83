import os
import tempfile

from pbexp.solver import cache


def test_an_edit_to_any_compiled_file_changes_the_folder(tmp_path, monkeypatch):
    monkeypatch.setattr(cache, "SOURCES", tmp_path)
    (tmp_path / "callee.py").write_text("from pbexp.solver.jit import kernel")
    before = cache.find_folder()
    (tmp_path / "plain.py").write_text("import numpy")
    assert cache.find_folder() == before
    (tmp_path / "callee.py").write_text("from pbexp.solver.jit import compiled")
    assert before not in (None, cache.find_folder())


def test_a_temporary_folder_that_others_can_write_is_not_trusted(tmp_path, monkeypatch):
    monkeypatch.setattr(tempfile, "gettempdir", lambda: str(tmp_path))
    private = tmp_path / f"pbexp-{os.getuid()}"
    assert private in list(cache.roots())
    private.chmod(0o777)
    assert private not in list(cache.roots())


def test_folders_are_probed_without_tempfile_and_left_empty(tmp_path, monkeypatch):
    monkeypatch.delattr(tempfile, "TemporaryFile")  # it can hang on Windows
    (tmp_path / "file").touch()
    monkeypatch.setattr(cache, "roots", lambda: [tmp_path / "file", tmp_path])
    folder = cache.find_folder()
    assert (folder.parent, list(folder.iterdir())) == (tmp_path, [])
    monkeypatch.setattr(cache, "roots", lambda: [tmp_path / "file"])
    assert cache.find_folder() is None
