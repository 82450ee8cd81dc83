import io

import pytest
from fontTools.fontBuilder import FontBuilder
from fontTools.pens.ttGlyphPen import TTGlyphPen
from matplotlib import font_manager
from matplotlib.figure import Figure

from pbexp.render.figures import fonts

pytestmark = pytest.mark.filterwarnings("error:Glyph")


@pytest.fixture(autouse=True)
def installed(tmp_path, monkeypatch):
    """A damaged font, and one whose only character is 東."""
    pen = TTGlyphPen(None)
    pen.moveTo((0, 0)), pen.lineTo((400, 800)), pen.lineTo((800, 0)), pen.closePath()
    glyphs = dict.fromkeys([".notdef", "east"], pen.glyph())
    font = FontBuilder(1000)
    font.setupGlyphOrder(list(glyphs))
    font.setupCharacterMap({ord("東"): "east"})
    font.setupGlyf(glyphs)
    font.setupHorizontalMetrics(dict.fromkeys(glyphs, (900, 0)))
    font.setupHorizontalHeader(ascent=800, descent=-200)
    font.setupNameTable({"familyName": "East", "styleName": "Regular"})
    font.setupOS2(), font.setupPost()
    font.save(tmp_path / "east.ttf")
    (tmp_path / "damaged.ttf").write_text("no font")
    monkeypatch.setattr(fonts, "_installed", lambda: sorted(map(str, tmp_path.iterdir())))
    monkeypatch.setattr(font_manager.fontManager, "ttflist", list(font_manager.fontManager.ttflist))
    fonts._family_with.cache_clear()
    yield
    fonts._family_with.cache_clear()


@pytest.mark.parametrize(
    ("name", "drawn", "warned"),
    [("café δ\n$5", "café δ\n$5", False), ("東 1", "東 1", False), ("東京", "東\\u4eac", True)],
)
def test_no_name_is_drawn_as_empty_boxes(name, drawn, warned, caplog):
    figure = Figure(figsize=(1, 1))
    title = figure.suptitle(name)
    fonts.cover_glyphs(figure)
    figure.savefig(io.BytesIO())
    assert (title.get_text(), "No installed font" in caplog.text) == (drawn, warned)
