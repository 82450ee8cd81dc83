"""Names in any script. Matplotlib's own font has no Chinese, Japanese or Korean, among others."""

from contextlib import suppress
from functools import cache

from matplotlib import font_manager
from matplotlib.figure import Figure
from matplotlib.text import Text

from pbexp.common.errors import listing
from pbexp.common.progress import log

OWN_FAMILY = "DejaVu Sans"


def lettering(text: str) -> tuple[str, list[str]]:
    """The text to draw, and its `fontfamily`. A character that no installed font has is spelled out, as \\u6771."""
    families = {character: _family_with(character) for character in text}
    drawn = "".join(character if families[character] else ascii(character)[1:-1] for character in text)
    return drawn, list(dict.fromkeys([OWN_FAMILY, *filter(None, families.values())]))


def cover_glyphs(figure: Figure) -> None:
    """Give each title, label and legend of a figure its `lettering`, and say which of them lack a font."""
    spelled = []
    for label in figure.findobj(Text):
        text = label.get_text()
        drawn, families = lettering(text)
        if (drawn, families) != (text, [OWN_FAMILY]):
            label.set(text=drawn, fontfamily=families)
        if drawn != text:
            spelled.append(text)
    if spelled:
        log.warning("No installed font can draw %s. Install one, such as Noto Sans CJK.", listing(spelled))


@cache
def _family_with(character: str) -> str | None:
    if character == "\n" or _has(font_manager.findfont(OWN_FAMILY), character):
        return OWN_FAMILY
    for path in _installed():
        with suppress(OSError, RuntimeError):  # a damaged font, or one of bitmaps
            if _has(path, character):
                font_manager.fontManager.addfont(path)  # matplotlib's own list may be older than the font
                return font_manager.get_font(path).family_name
    return None


@cache
def _installed() -> list[str]:
    """Sans-serif fonts first, to match the rest. A font of last resort has a placeholder for every character."""
    paths = [path for path in font_manager.findSystemFonts() if "lastresort" not in path.lower()]
    return sorted(paths, key=lambda path: ("sans" not in path.lower(), "regular" not in path.lower(), path))


def _has(path: str, character: str) -> bool:
    return bool(font_manager.get_font(path).get_char_index(ord(character)))
