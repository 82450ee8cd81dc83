"""Walk through a workbook's XML without holding it."""

from functools import cache
from typing import IO
from xml.parsers import expat

_LONGEST_TEXT = 1 << 24


class Walker:
    """Subclasses get each element's start and end, by its name without a prefix. Text gathers in `text`."""

    def __init__(self) -> None:
        self.text: list[str] = []

    def walk(self, stream: IO[bytes]) -> None:
        bare, start, end = cache(without_prefix), self.start, self.end
        parser = expat.ParserCreate()
        parser.buffer_text = True
        parser.StartElementHandler = lambda tag, attributes: start(bare(tag), attributes)
        parser.EndElementHandler = lambda tag: end(bare(tag))
        parser.CharacterDataHandler = self.text.append
        parser.StartDoctypeDeclHandler = _refuse_doctype
        while block := stream.read(1 << 20):
            parser.Parse(block)
            if sum(map(len, self.text)) > _LONGEST_TEXT:
                raise ValueError("No spreadsheet writes a cell so long.")
        parser.Parse(b"", True)

    def taken_text(self) -> str:
        """The text since `text` was last cleared."""
        text = "".join(self.text)
        self.text.clear()
        return text

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        """An element opens."""

    def end(self, tag: str) -> None:
        """An element closes."""


def without_prefix(name: str) -> str:
    return name.rpartition(":")[2]


def _refuse_doctype(*_: object) -> None:
    raise ValueError("No workbook declares entities, which could expand without end.")
