import pytest

RUSSIAN = ["Молоко пастеризованное цельное", "Хлеб белый нарезной", "Чай чёрный листовой и масло сливочное"]


def renamed(long, names):
    return long.assign(item=names * 20).to_csv(index=False)


@pytest.mark.parametrize(
    "encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "utf-32-le", "utf-32-be", "cp1252"]
)
def test_usual_encodings(read, long, is_clean, encoding):
    assert is_clean(read(long.to_csv().encode(encoding)))


def test_utf16_that_starts_without_latin_letters_is_read_when_named(read, long, is_clean):
    assert is_clean(read(("売上" * 150 + "\n" + long.to_csv()).encode("utf-16-le"), encoding="utf-16-le"))


def test_one_legacy_byte_in_utf8(read, long, is_clean):
    assert is_clean(read(long.to_csv().encode().replace("é".encode(), b"\xe9", 1)))


def test_a_guess_is_shown(read, long, notes):
    assert read(renamed(long, RUSSIAN).encode("cp1251")).items == tuple(RUSSIAN)
    assert "in cp1251; if that is wrong, add --encoding" in notes.text


def test_short_names_that_fit_several_code_pages_are_not_guessed(read, refusal, long):
    content = renamed(long, ["牛奶", "绿茶", "面包"]).encode("gbk")
    assert "--encoding" in refusal(content)
    assert read(content, encoding="gbk").items == ("牛奶", "绿茶", "面包")


def test_a_wrong_encoding_names_the_row(refusal, long):
    assert "Row 2 " in refusal(long.to_csv().encode("cp1252"), encoding="utf-8")
