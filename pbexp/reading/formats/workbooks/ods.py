"""Survey the sheets of an OpenDocument workbook."""

import re
from itertools import product
from zipfile import ZipFile

from pbexp.reading.formats.workbooks.survey import Survey
from pbexp.reading.formats.workbooks.walker import Walker

_CELLS = ("table-cell", "covered-table-cell")
_ERROR = re.compile(r"#[^\W\d_][\w/]*[!?]|#N/?[AVD]|(Err|Fehler):\d+")
_MOST_COPIES = 1_000_000


def ods_surveys(archive: ZipFile) -> list[Survey]:
    sheets = _Sheets()
    sheets.walk(archive.open("content.xml"))
    return sheets.surveys


class _Sheets(Walker):
    """A row or a cell may stand for any number of copies of itself."""

    def __init__(self) -> None:
        super().__init__()
        self.surveys: list[Survey] = []
        self.rows = self.columns = range(0)
        self.cell: dict[str, str] = {}
        self.shown: str | None = None
        self.size = self.copied_faults = 0

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        if tag in _CELLS:
            self.cell, self.shown, self.size = attributes, None, len(attributes.get("office:string-value", ""))
            self.columns = _following(self.columns, attributes.get("table:number-columns-repeated", "1"))
            self.text.clear()
        elif tag == "table-row":
            self.rows, self.columns = _following(self.rows, attributes.get("table:number-rows-repeated", "1")), range(0)
        elif tag == "table":
            self.surveys.append(Survey())
            self.rows = range(0)
        elif tag == "s":  # a run of spaces
            self.size += int(attributes.get("text:c", 1))

    def end(self, tag: str) -> None:
        if tag == "p":
            self.shown = self.taken_text().strip()
            self.size += len(self.shown)
        elif tag == "annotation":
            self.shown = None
        elif tag in _CELLS and ((fault := self._fault()) or any("value" in key for key in self.cell)):
            survey, copies = self.surveys[-1], len(self.rows) * len(self.columns)
            survey.add(self.rows[-1], self.columns[-1], copies)
            survey.text_size += copies * self.size
            if fault:
                self.copied_faults += copies - 1
                if self.copied_faults > _MOST_COPIES:
                    raise ValueError("No program copies errors so often.")
                survey.faults |= dict.fromkeys(product(self.rows, self.columns), fault)

    def _fault(self) -> str | None:
        """An error is stored as the number 0 or as an empty text, and only what is shown tells it from those."""
        formula, kind = self.cell.get("table:formula"), self.cell.get("office:value-type")
        if "error" in (kind, self.cell.get("calcext:value-type")):
            return self.shown or "#ERROR"
        if formula is None:
            return None
        if self.shown and _ERROR.fullmatch(self.shown):
            return self.shown
        is_stored = any(key.endswith("value") and value for key, value in self.cell.items())
        if not is_stored and (self.shown is None or (self.shown and kind != "string")):
            return "=" + re.sub(r"\[\.|\]|(?<=:)\.", "", formula.partition("=")[2] or formula)
        return None


def _following(before: range, count: str) -> range:
    return range(before.stop, before.stop + int(count))
