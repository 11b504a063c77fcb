import matplotlib
import numpy as np
import pytest
from fontTools.ttLib import TTFont
from matplotlib import font_manager
from matplotlib.textpath import TextPath

import flowmatch as fm
from flowmatch._drawing.marks import lettering


def test_a_newly_installed_font_of_another_weight_is_found(tmp_path, monkeypatch):
    font = TTFont(f"{matplotlib.get_data_path()}/fonts/ttf/DejaVuSans.ttf")
    font["OS/2"].usWeightClass = 500
    for record in font["name"].names:
        record.string = "Newcomer"
    for table in font["cmap"].tables:
        if table.format == 12:
            table.cmap[0x10FF00] = "A"
    font.save(tmp_path / "new.ttf")
    monkeypatch.setattr(font_manager, "findSystemFonts", lambda: [str(tmp_path / "new.ttf")])
    monkeypatch.setattr(font_manager.fontManager, "ttflist", list(font_manager.fontManager.ttflist))
    lettering._add_new_fonts.cache_clear()
    ax = fm.draw(fm.from_preferences({"\U0010ff00": []}, {}))
    (name,) = (text for text in ax.texts if text.get_text() == "\U0010ff00")
    assert name.get_fontfamily()[-1] == "Newcomer"


@pytest.mark.parametrize("name", ["ליייייי", "ا.....د"])
def test_hebrew_and_arabic_run_from_the_right(name):
    """The first letter is the tallest."""
    x, y = TextPath((0, 0), name, prop=lettering.font_for(name, "name")).vertices.T
    assert x[np.argmax(y)] > x.max() / 2
