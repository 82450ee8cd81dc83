"""Each format is written here by another hand than that which reads it: by a library, or from its specification."""

import re
from io import BytesIO
from struct import pack
from zipfile import ZIP_DEFLATED, ZipFile

import openpyxl
import pytest
import xlwt

from pbexp.common.errors import InputError
from pbexp.reading import ReadOptions, read_limits
from pbexp.reading.formats import packed
from pbexp.reading.formats.source import load_table
from pbexp.reading.formats.workbooks import skim
from pbexp.reading.formats.workbooks.book import Book

HEADER = ["week", "price", "units"]
CODES = {"#REF!": 23, "#DIV/0!": 7, "#N/A": 42}
RELATIONS = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"


def zipped(parts):
    with ZipFile(data := BytesIO(), "w", ZIP_DEFLATED) as archive:
        for name, content in parts.items():
            archive.writestr(name, content)
    return data.getvalue()


def edited(content, part, pattern, replacement):
    parts = {name: ZipFile(BytesIO(content)).read(name) for name in ZipFile(BytesIO(content)).namelist()}
    changed, count = re.subn(pattern, replacement, parts[part].decode())
    assert count
    return zipped(parts | {part: changed})


def xlsx(cells):
    book = openpyxl.Workbook()
    for (row, column), value in cells.items():
        book.active.cell(row + 1, column + 1, value).number_format = "0.00"
    book.save(content := BytesIO())
    return content.getvalue()


def in_sheet(content, pattern, replacement):
    return edited(content, "xl/worksheets/sheet1.xml", pattern, replacement)


def xlsx_without_size(cells):
    return in_sheet(xlsx(cells), "<dimension[^>]*>", "")


def xlsx_with_prefixes(cells):
    return in_sheet(in_sheet(xlsx(cells), "<(/?)(?=[a-z])", r"<\1x:"), "xmlns=", "xmlns:x=")


def xls(cells):
    book = xlwt.Workbook()
    sheet = book.add_sheet("Sales")
    for (row, column), value in cells.items():
        if value in CODES:
            sheet.row(row).set_cell_error(column, CODES[value])
        else:
            sheet.write(row, column, xlwt.Formula(value[1:]) if str(value).startswith("=") else value)
    book.save(content := BytesIO())
    return content.getvalue()


def ods_cell(value):
    if value is None:
        return '<table:table-cell table:style-name="bold"/>'
    if value in CODES:
        kind = 'table:formula="of:=1/0" office:value-type="float" office:value="0"'
    elif str(value).startswith("="):
        return f'<table:table-cell table:formula="of:{value.replace("B2", "[.B2]")}"/>'
    else:
        kind = 'office:value-type="' + ('string"' if isinstance(value, str) else f'float" office:value="{value}"')
    return f"<table:table-cell {kind}><text:p>{value}</text:p></table:table-cell>"


def ods(cells):
    xml, last_row, last_column = "<table:table-row>", 0, -1
    for (row, column), value in sorted(cells.items()):
        if row > last_row:
            gap = f'<table:table-row table:number-rows-repeated="{row - last_row - 1}"><table:table-cell/>'
            xml += (f"</table:table-row>{gap}" if row > last_row + 1 else "") + "</table:table-row><table:table-row>"
            last_column = -1
        if column > last_column + 1:
            xml += f'<table:table-cell table:number-columns-repeated="{column - last_column - 1}"/>'
        xml, last_row, last_column = xml + ods_cell(value), row, column
    spaces = (
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"' for name in ("office", "table", "text")
    )
    content = (
        f'<office:document-content {" ".join(spaces)}><office:body><office:spreadsheet><table:table table:name="Sales">'
        f"{xml}</table:table-row></table:table></office:spreadsheet></office:body></office:document-content>"
    )
    kind = "application/vnd.oasis.opendocument.spreadsheet"
    return zipped({"mimetype": kind, "META-INF/manifest.xml": "<manifest/>", "content.xml": content})


def record(kind, content=b""):
    return (bytes([kind]) if kind < 128 else bytes([kind & 127 | 128, kind >> 7])) + bytes([len(content)]) + content


def wide(text):
    return pack("<I", len(text)) + text.encode("utf-16-le")


def xlsb(cells):
    sheet = record(129) + record(148, bytes(16)) + record(145)
    for (row, column), value in sorted(cells.items()):
        place = pack("<II", column, 0)
        sheet += record(0, pack("<I", row) + bytes(13))
        if value is None:
            sheet += record(1, place)
        elif value in CODES:  # as a formula's result in one column, and as a constant in the next
            sheet += record(11 if column % 2 else 3, place + bytes([CODES[value]]) + bytes(10 * (column % 2)))
        else:
            sheet += record(6, place + wide(value)) if isinstance(value, str) else record(5, place + pack("<d", value))
    book = record(131) + record(143) + record(156, bytes(8) + wide("rId1") + wide("Sales")) + record(144)
    link = f'<Relationship Id="rId1" Type="{RELATIONS}/worksheet" Target="worksheets/sheet1.bin"/>'
    root = f'<Relationship Id="rId1" Type="{RELATIONS}/officeDocument" Target="xl/workbook.bin"/>'
    parts = {
        "_rels/.rels": f"<Relationships>{root}</Relationships>",
        "xl/workbook.bin": book + record(157, bytes(26)) + record(132),
        "xl/_rels/workbook.bin.rels": f"<Relationships>{link}</Relationships>",
        "xl/worksheets/sheet1.bin": sheet + record(146) + record(130),
    }
    return zipped(parts)


FORMATS = [xlsx, xlsx_without_size, xlsx_with_prefixes, xls, ods, xlsb]


def grid(*rows):
    return {(row, column): value for row, cells in enumerate([HEADER, *rows]) for column, value in enumerate(cells)}


def last_row(content):
    table = load_table(BytesIO(content), ReadOptions(), lambda name: None)
    return [column.text(len(table.row_numbers) - 1) for column in table.columns]


@pytest.mark.parametrize("write", FORMATS)
@pytest.mark.parametrize("error", CODES)
def test_an_error_is_not_taken_for_a_blank_or_a_zero(write, error):
    assert last_row(write(grid([1, 2.5, 30], [None, error, error]))) == ["", error, error]


@pytest.mark.parametrize("write", FORMATS[:-1])
def test_a_formula_without_a_value_is_shown(write):
    shown = "=formula" if write is xls else "=B2*2"
    assert last_row(write(grid([1, 2.5, 30], [None, "=B2*2", None]))) == ["", shown, ""]


@pytest.mark.parametrize(("stored", "shown"), [("><v>5</v>", "5"), (' t="str"><v></v>', ""), ("><v>0</v>", "=B2*2")])
def test_a_formula_with_a_value(stored, shown):
    kind, _, value = stored.partition(">")
    content = xlsx(grid([1, 2.5, 30], [2, "=B2*2", 9]))
    assert last_row(in_sheet(content, "><f>B2.2</f><v ?(/>|></v>)", f"{kind}><f>B2*2</f>{value}"))[1] == shown


def test_a_calculated_zero_is_a_zero():
    content = in_sheet(xlsx(grid([1, 2.5, "=A2-1"])), "<v ?(/>|></v>)", "<v>0</v>")
    assert last_row(edited(content, "xl/workbook.xml", 'fullCalcOnLoad="1"', "")) == ["1", "2.5", "0"]


def test_cells_that_do_not_give_their_place():
    content = in_sheet(xlsx(grid([1, 2.5, 30], [2, 3, "#REF!"])), r' r="\w+"', "")
    assert last_row(content) == ["2", "3", "#REF!"]


@pytest.mark.parametrize("write", FORMATS)
def test_only_a_far_cell_that_holds_something_is_refused(read, refusal, write):
    cells = grid([1, 2.5, 30], [2, 3, 20])
    assert read(write(cells | {(60_000, 200): None})).units.ravel().tolist() == [30, 20]
    assert "cell GS60001" in refusal(write(cells | {(60_000, 200): "x"}))


def test_copies_of_a_cell_count(refusal):
    content = edited(ods(grid([1, "x" * 9000, 30])), "content.xml", "<table:table-row>", "<table:table-row COPIES>")
    copies = 'table:number-rows-repeated="{}"'.format
    assert "times its size" in refusal(edited(content, "content.xml", "COPIES", copies(50_000)))
    assert "too many" in refusal(edited(content, "content.xml", "COPIES", copies(10**12)))


def test_a_part_that_unpacks_to_a_huge_one(refusal, monkeypatch):
    monkeypatch.setattr(packed, "_ALWAYS_ALLOWED", 1000)
    assert "times its size" in refusal(in_sheet(xlsx(grid([1, 2, 3])), "<sheetData>", " " * 9_000_000 + "<sheetData>"))


def test_an_encrypted_xls_is_not_surveyed(refusal):
    content = xls(grid([1, 2, 3]) | {(60_000, 200): "x"})
    code_page, password = pack("<HH", 0x42, 2), pack("<HH", 0x2F, 2)
    assert "password" in refusal(content.replace(code_page, password, 1))


@pytest.mark.parametrize("cell", ["#N/A", "#REF!", "=2*2"])
def test_a_limit_is_not_lost(cell):
    cells = {(0, 0): "item", (0, 1): "min", (0, 2): "max", (1, 0): "Tea", (1, 1): cell, (1, 2): 9}
    with pytest.raises(InputError, match=re.escape(f"{cell!r} in row 2, column 'min'")):
        read_limits(BytesIO(xlsx(cells)), ReadOptions())


def test_skimming_agrees_with_walking(monkeypatch):
    monkeypatch.setattr(skim, "_BLOCK", 300)
    content = xlsx(grid(*([week, 2.5, "a long note " * 9] for week in range(200))))
    skimmed = skim.skim(BytesIO(ZipFile(BytesIO(content)).read("xl/worksheets/sheet1.xml")), [0] * 9)
    monkeypatch.setattr("pbexp.reading.formats.workbooks.xlsx.skim", lambda *_: None)
    walked = Book(content, "The file").sheets(["Sheet"])[0].survey
    assert (skimmed.height, skimmed.width, skimmed.filled) == (walked.height, walked.width, walked.filled)
    assert (walked.height, walked.width, walked.filled) == (201, 3, 603)
