"""Figures that go into someone's thesis."""

import re
import subprocess
import sys
from pathlib import Path

import matplotlib
import pandas as pd
import pytest
from fontTools.fontBuilder import FontBuilder
from fontTools.pens.ttGlyphPen import TTGlyphPen
from matplotlib import font_manager

from obbp_core import Frame, pack
from obbp_lab.cli import main
from obbp_lab.plots import as_table, plot_packing, use_style
from obbp_lab.plots.frames import packing_png
from obbp_lab.plots.style import colours_for, render

PACKING = pack([40], Frame(10, 10))
DRAW = """
from obbp_core import Frame, pack
from obbp_lab.plots import plot_packing, save, use_style
use_style()
save(plot_packing(pack([4], Frame(4, 4))), "one")
"""


def is_truetype(pdf):
    return b"/FontFile2" in pdf and b"/Type3" not in pdf


@pytest.fixture(autouse=True)
def own_settings(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with matplotlib.rc_context():
        yield


@pytest.mark.slow
@pytest.mark.parametrize(
    "settings", [b"text.usetex: True\nsavefig.bbox: tight\nfont.size: 30\n", b"# \xff\xfe\n"]
)
def test_a_users_matplotlibrc_changes_no_commands_picture(settings):
    def picture():
        command = [sys.executable, "-m", "obbp_core", "pack", "-", "--plot", "p.pdf"]
        subprocess.run(command, input=b"40 9", check=True)
        return Path("p.pdf").read_bytes()

    plain = picture()
    Path("matplotlibrc").write_bytes(settings)
    assert picture() == plain and is_truetype(plain)


@pytest.mark.slow
def test_pdf_on_a_batch_that_was_run_without(write_notebook):
    write_notebook("01_a", "seed: int = 1", DRAW)
    Path("batch.yaml").write_text("notebooks: [01_a]")
    for flags in ([], ["--pdf"]):
        assert main(["batch", "batch.yaml", "--out", "out", *flags]) == 0
        pdfs = [path.read_bytes() for path in Path("out").rglob("*.pdf")]
        assert len(pdfs) == len(flags) and all(map(is_truetype, pdfs))
    assert main(["reproduce", "--pdf"]) == 0
    assert is_truetype(Path("out/figures/one.pdf").read_bytes())


def test_what_is_set_after_use_style_is_kept():
    use_style()
    usual = packing_png(PACKING)
    matplotlib.rcParams.update({"font.sans-serif": ["DejaVu Serif"], "font.size": 7})
    svg = render(plot_packing(PACKING), "svg").decode()
    assert "DejaVu Sans" not in svg and "DejaVu Serif" in svg
    assert max(map(float, re.findall(r"([0-9.]+)px", svg))) == 7
    assert packing_png(PACKING) != usual


def test_a_salt_of_ones_own_does_not_switch_the_style_off():
    use_style()
    matplotlib.rcParams["font.size"] = 7
    small = packing_png(PACKING)
    matplotlib.rcParams["svg.hashsalt"] = "my thesis"
    assert packing_png(PACKING) == small


def test_a_packing_has_the_books_look_unless_the_style_is_on_and_was_changed():
    with matplotlib.rc_context():
        use_style()
        usual = packing_png(PACKING)
    matplotlib.rcdefaults()
    with matplotlib.rc_context():
        use_style()
    assert packing_png(PACKING) == usual

    use_style()
    matplotlib.rcdefaults()
    assert packing_png(PACKING) == usual

    matplotlib.rcParams["svg.hashsalt"] = "obbp"
    assert packing_png(PACKING) == usual


def test_a_label_gets_a_font_that_has_it_or_one_warning(caplog, monkeypatch, recwarn):
    figure = plot_packing(PACKING, labels=["\U00017001\U00017002"])  # Tangut, which is rare
    monkeypatch.setattr(
        font_manager.fontManager,
        "ttflist",
        [font for font in font_manager.fontManager.ttflist if font.name.startswith("DejaVu")],
    )
    boxes = render(figure, "png")
    assert len(caplog.messages) == 1 and "\U00017001" in caplog.text and not recwarn

    pen = TTGlyphPen(None)
    pen.moveTo((0, 0))
    pen.lineTo((400, 800))
    pen.lineTo((800, 0))
    pen.closePath()
    font = FontBuilder(1000)
    font.setupGlyphOrder([".notdef", "peak"])
    font.setupCharacterMap({0x17001: "peak", 0x17002: "peak"})
    font.setupGlyf({".notdef": TTGlyphPen(None).glyph(), "peak": pen.glyph()})
    font.setupHorizontalMetrics({".notdef": (900, 0), "peak": (900, 0)})
    font.setupHorizontalHeader(ascent=800, descent=-200)
    font.setupNameTable({"familyName": "Peaks", "styleName": "Regular"})
    font.setupOS2()
    font.setupPost()
    font.save("peaks.ttf")
    font_manager.fontManager.addfont(Path("peaks.ttf").resolve())
    assert render(figure, "png") != boxes and len(caplog.messages) == 1


def test_a_csv_for_excel():
    Path("in.csv").write_text("id,slots\nZoë,4", "utf-8")
    assert main(["pack", "in.csv", "--csv", "out.csv", "--excel"]) == 0
    assert Path("out.csv").read_bytes().startswith(b"\xef\xbb\xbfframe,")


def test_a_stranger_does_not_take_the_colour_of_a_packer_that_follows_it():
    colours = colours_for(["obbp", "mine", "strips-fill"])
    assert colours["strips-fill"] == colours_for(["strips-fill"])["strips-fill"] != colours["mine"]


def test_a_share_is_not_taken_for_a_count_because_its_name_ends_like_one():
    table = pd.DataFrame({"cuts": [0.5], "gap, with cuts": [0.007]})
    assert as_table(table, percent=True).text.endswith("| 0.5 | 0.7 |")
