"""Survey the sheets of an .xlsx or .xlsm workbook."""

from collections.abc import Callable
from pathlib import PurePosixPath
from xml.etree import ElementTree
from zipfile import ZipFile

from pbexp.reading.formats.workbooks.skim import skim
from pbexp.reading.formats.workbooks.survey import Survey, Surveyor, column_index
from pbexp.reading.formats.workbooks.walker import Walker


def xlsx_surveyor(archive: ZipFile, check_text: Callable[[int], None]) -> Surveyor:
    """`check_text` gets the length of the texts that the sheets share, which calamine loads at once."""
    book = ElementTree.fromstring(archive.read(part_named(archive, "xl/workbook.xml")))
    targets = linked_parts(archive, "xl/_rels/workbook.xml.rels")
    links = [
        next(link for key, link in sheet.items() if key.endswith("}id"))
        for sheet in book.iterfind("{*}sheets/{*}sheet")
    ]
    is_stale = any(note.get("fullCalcOnLoad") in ("1", "true") for note in book.iterfind("{*}calcPr"))
    strings = _SharedStrings()
    if part := part_named(archive, "xl/sharedStrings.xml"):
        strings.walk(archive.open(part))
    check_text(sum(strings.lengths))

    def survey(position: int) -> Survey:
        part = targets[links[position]]
        if skimmed := skim(archive.open(part), strings.lengths):
            return skimmed
        sheet = _Sheet(strings.lengths)
        sheet.walk(archive.open(part))
        if is_stale and not sheet.was_calculated:  # libraries that cannot calculate store 0 for every formula
            sheet.survey.faults |= sheet.zeros
        return sheet.survey

    return survey


def linked_parts(archive: ZipFile, links: str) -> dict[str, str]:
    """The part of the archive that each of the workbook's links leads to."""
    return {
        link.attrib["Id"]: part_named(archive, str(PurePosixPath("xl", link.attrib["Target"])).lstrip("/"))
        or part_named(archive, link.attrib["Target"])
        for link in ElementTree.fromstring(archive.read(part_named(archive, links)))
    }


def part_named(archive: ZipFile, name: str) -> str:
    """The archive's spelling of a name, or '' if it has no such part."""
    return next((part for part in archive.namelist() if part.replace("\\", "/").lower() == name.lower()), "")


class _SharedStrings(Walker):
    def __init__(self) -> None:
        super().__init__()
        self.lengths: list[int] = []

    def end(self, tag: str) -> None:
        if tag == "si":
            self.lengths.append(len(self.taken_text()))


class _Sheet(Walker):
    """A row or a cell that does not give its place follows the one before it."""

    def __init__(self, string_lengths: list[int]) -> None:
        super().__init__()
        self.survey, self.string_lengths = Survey(), string_lengths
        self.zeros: dict[tuple[int, int], str] = {}
        self.was_calculated = False
        self.row = self.column = -1
        self.kind: str | None = None
        self.value: str | None = None
        self.formula: str | None = None

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        self.text.clear()
        if tag == "c":
            self.kind, self.value, self.formula = attributes.get("t"), None, None
            if place := attributes.get("r"):
                letters = place.rstrip("0123456789")
                self.row, self.column = int(place[len(letters) :]) - 1, column_index(letters)
            else:
                self.column += 1
        elif tag == "row":
            self.row, self.column = int(attributes.get("r", self.row + 2)) - 1, -1

    def end(self, tag: str) -> None:
        if tag in ("v", "t"):
            self.value = "".join(self.text)
            self.survey.text_size += len(self.value)
        elif tag == "f":
            self.formula = "=" + ("".join(self.text) or "formula")  # a copied formula has no text of its own
        elif tag == "c" and (self.value is not None or self.formula or self.kind == "e"):
            self._note_cell()

    def _note_cell(self) -> None:
        survey, place = self.survey, (self.row, self.column)
        survey.add(*place)
        if self.kind == "s" and self.value:
            survey.text_size += self.string_lengths[int(self.value)]
        elif self.kind == "e":
            survey.faults[place] = self.value or "#ERROR"
        elif self.formula:
            if self.value is None or (not self.value and self.kind != "str"):
                survey.faults[place] = self.formula
            elif self.value == "0":
                self.zeros[place] = self.formula
            else:
                self.was_calculated = True
