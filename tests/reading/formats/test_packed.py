import bz2
import gzip
import lzma
from io import BytesIO
from zipfile import ZIP_DEFLATED, ZipFile

import pyarrow as pa
import pytest

from pbexp.reading.formats import packed


def zipped(content, *others):
    with ZipFile(data := BytesIO(), "w", ZIP_DEFLATED) as archive:
        for name in ("export/sales.csv", "__MACOSX/export/._sales.csv", *others):
            archive.writestr(name, content)
    return data.getvalue()


def zstd(content):
    return pa.compress(content, "zstd", asbytes=True)


PACKERS = [gzip.compress, bz2.compress, lzma.compress, zstd, zipped]


@pytest.mark.parametrize("pack", PACKERS)
def test_compressed_files(read, refusal, long, is_clean, pack):
    content = pack(long.to_csv().encode("utf-16"))
    assert is_clean(read(content))
    assert "damaged" in refusal(content[:-30])


@pytest.mark.parametrize("pack", PACKERS[:4])
def test_streams_joined_end_to_end_are_all_read(read, long, is_clean, pack):
    content = long.to_csv().encode()
    assert is_clean(read(pack(content[:900]) + pack(content[900:])))


@pytest.mark.parametrize("pack", PACKERS)
def test_a_small_file_that_unpacks_to_a_huge_one(refusal, monkeypatch, pack):
    monkeypatch.setattr(packed, "_ALWAYS_ALLOWED", 1000)
    assert "times its size" in refusal(pack(b"0" * 1_000_000))


def test_a_zip_of_several_files(refusal):
    assert "'export/sales.csv', 'more.csv'" in refusal(zipped(b"price,units", "more.csv"))
