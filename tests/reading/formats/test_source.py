import io
import os
import subprocess
import sys
import threading

import pytest

from pbexp.common.errors import InputError
from pbexp.reading import read_history, table
from pbexp.reading.formats import source


def test_standard_input(long, is_clean, monkeypatch):
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(long.to_parquet())))
    assert is_clean(read_history("-"))


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="needs named pipes")
def test_a_named_pipe(long, is_clean, tmp_path):
    os.mkfifo(pipe := tmp_path / "pipe")
    writer = threading.Thread(target=pipe.write_bytes, args=[long.to_csv().encode()], daemon=True)
    writer.start()
    assert is_clean(read_history(pipe))
    writer.join()


@pytest.mark.parametrize(
    ("path", "cause"), [("absent.csv", "no file"), ("a\0b", "no file"), (".", "is a folder"), ([[1, 2]], "History")]
)
def test_what_is_not_a_file(path, cause):
    with pytest.raises(InputError, match=cause):
        read_history(path)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "is empty"),
        (b" \r\n", "is empty"),
        (b"\xef\xbb\xbf", "only one column"),
        (bytes(range(256)) * 4, "not a CSV"),
        (b"<html><table>", "not a CSV"),
        (b"7z\xbc\xaf and so on", "Unpack it"),
        (b"PK\x03\x04 cut short", "damaged"),
        (b"\xd0\xcf\x11\xe0 cut short", "damaged"),
        (b"PAR1 cut short", "damaged"),
        (b"date,item,price,units", "no rows"),
    ],
    ids=range(10),
)
def test_what_is_not_a_table(refusal, content, cause):
    assert cause in refusal(content)


def test_a_text_file_has_no_sheets(refusal, long):
    assert "Leave out --sheet" in refusal(long, sheet="Sales")


def test_too_many_bytes(refusal, long, monkeypatch):
    monkeypatch.setattr(source, "MAX_BYTES", 100)
    assert "larger than" in refusal(long)


@pytest.mark.parametrize("limit", ["MAX_ROWS", "MAX_TABLE_CELLS"])
def test_too_many_rows_or_cells(refusal, long, monkeypatch, limit):
    monkeypatch.setattr(table, limit, 50)
    assert "60 rows" in refusal(long)
    assert "60 rows" in refusal(long.to_parquet())


def test_file_objects(long, is_clean, save):
    assert is_clean(read_history(io.StringIO("\ufeff" + long.to_csv())))
    assert is_clean(read_history(io.BytesIO(long.to_parquet())))
    with save(long.to_csv().encode("cp1252")).open(encoding="cp1252") as stream:
        assert is_clean(read_history(stream))
        with pytest.raises(InputError, match="seek"):
            read_history(stream)
    with pytest.raises(InputError, match="closed"):
        read_history(stream)
    with save(b"caf\xe9,price").open(encoding="utf-8") as stream, pytest.raises(InputError, match="'rb'"):
        read_history(stream)


@pytest.mark.slow
def test_a_text_file_imports_no_other_reader(long, save):
    script = "import sys, pbexp; pbexp.read_history(sys.argv[1]); print(*sys.modules)"
    modules = subprocess.check_output([sys.executable, "-c", script, save(long)], text=True).split()
    assert "pbexp.reading.formats.delimited" in modules
    assert not {"python_calamine", "pyarrow.parquet", "narwhals", "olefile", "charset_normalizer"} & set(modules)
