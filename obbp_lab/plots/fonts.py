"""Fonts for labels in scripts that the usual font lacks."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from functools import lru_cache
from pathlib import Path

from matplotlib import font_manager
from matplotlib.figure import Figure
from matplotlib.ft2font import FT2Font
from matplotlib.text import Text

from obbp_lab._support.warning import warn

MOST_LETTERS_IN_A_WARNING = 8
PLAIN_WEIGHTS = (400, 500, "normal")
# "Last Resort" draws a box for every letter, and the "cm" and "STIX" fonts are for mathematics.
USELESS_FONTS = ("Last Resort", "cm", "STIX")


@contextmanager
def fonts_for_every_script(figure: Figure, kind: str) -> Iterator[None]:
    """While a figure is saved, give each label a font that has its letters.

    `kind` is the file's format. If no installed font has some of the letters, warn once.
    """
    # The font families to restore afterwards, for each label whose font lacks a letter
    own_families: dict[Text, list[str]] = {}
    all_lacking: set[str] = set()
    for text in figure.findobj(Text):
        if lacking := _lacking_letters(text):
            own_families[text] = text.get_fontfamily()
            all_lacking |= lacking
    stand_ins, missing = _stand_ins(all_lacking, kind)
    if missing and kind != "svg":  # an SVG holds the text itself, and its viewer finds the fonts
        _warn_of_boxes(missing, kind)
    try:
        for text, families in own_families.items():
            text.set_fontfamily([*families, *stand_ins])
        with warnings.catch_warnings():
            warnings.filterwarnings(
                "ignore", "Glyph .* missing|Matplotlib currently does not support"
            )
            yield
    finally:
        for text, families in own_families.items():
            text.set_fontfamily(families)


def _lacking_letters(text: Text) -> set[str]:
    """Return the letters of a label that its own font lacks."""
    if text.get_text().isascii():
        return set()
    needed = {letter for letter in text.get_text() if letter.isprintable()}
    return needed - _letters(font_manager.findfont(text.get_fontproperties()))


@lru_cache(maxsize=16)
def _letters(path: str) -> frozenset[str]:
    """Return the letters that the font in this file has."""
    try:
        return frozenset(chr(code) for code in FT2Font(path).get_charmap())
    except (OSError, RuntimeError):  # a font that has been removed, or cannot be read
        return frozenset()


def _stand_ins(lacking: set[str], kind: str) -> tuple[list[str], set[str]]:
    """Return installed fonts that have these letters, and the letters that none has."""
    families = []
    for font in sorted(font_manager.fontManager.ttflist, key=lambda font: (font.name, font.fname)):
        if not lacking:
            break
        is_plain = font.style == "normal" and font.weight in PLAIN_WEIGHTS
        if not is_plain or font.name.startswith(USELESS_FONTS):
            continue
        found = lacking & _letters(font.fname)
        # Fonts are embedded in a PDF as TrueType, so no other sort will do there.
        if found and (kind != "pdf" or _is_truetype(font.fname)):
            families.append(font.name)
            lacking = lacking - found
    return families, lacking


def _is_truetype(path: str) -> bool:
    with Path(path).open("rb") as file:
        # A font file starts with a list of its tables, and "glyf" holds TrueType's outlines.
        return b"glyf" in file.read(4096)


def _warn_of_boxes(missing: set[str], kind: str) -> None:
    font = "TrueType font" if kind == "pdf" else "font"
    letters = " ".join(sorted(missing)[:MOST_LETTERS_IN_A_WARNING])
    warn(
        f"no installed {font} has {letters}, so the {kind.upper()} shows boxes for them. "
        "Save as SVG, or install a font for that script and delete matplotlib's font cache"
    )
