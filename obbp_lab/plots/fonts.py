"""Fonts for labels in scripts that the usual font lacks."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import lru_cache
from pathlib import Path

from matplotlib import font_manager
from matplotlib.figure import Figure
from matplotlib.ft2font import FT2Font
from matplotlib.text import Text

from obbp_lab._support.files import warn

SHOWN = 8


@lru_cache(maxsize=16)
def _letters(path: str) -> frozenset[str]:
    with suppress(OSError, RuntimeError):  # a font that has been removed, or cannot be read
        return frozenset(map(chr, FT2Font(path).get_charmap()))
    return frozenset()


def _stand_ins(lacking: set[str], kind: str) -> tuple[list[str], set[str]]:
    """Return installed fonts that have these letters, and the letters that none has."""
    families = []
    for font in sorted(font_manager.fontManager.ttflist, key=lambda font: (font.name, font.fname)):
        plain = font.style == "normal" and font.weight in (400, 500, "normal")
        # One that draws a box for every letter is no help. Nor are those for mathematics.
        useful = plain and not font.name.startswith(("Last Resort", "cm", "STIX"))
        found = lacking & _letters(font.fname) if lacking and useful else set()
        if found and (kind != "pdf" or _is_truetype(font.fname)):
            families.append(font.name)
            lacking = lacking - found
    return families, lacking


def _is_truetype(path: str) -> bool:
    with Path(path).open("rb") as file:
        return b"glyf" in file.read(4096)  # the table of outlines, named in the font's index


@contextmanager
def fonts_for_every_script(figure: Figure, kind: str) -> Iterator[None]:
    """While a figure is saved, give each label a font that has its letters, or warn once."""
    needy: dict[Text, set[str]] = {}
    for text in figure.findobj(Text):
        if not text.get_text().isascii():
            own = _letters(font_manager.findfont(text.get_fontproperties()))
            if lacking := {letter for letter in text.get_text() if letter.isprintable()} - own:
                needy[text] = lacking
    families, missing = _stand_ins(set().union(*needy.values()), kind) if needy else ([], set())
    if missing and kind != "svg":  # an SVG holds the text itself, and its viewer finds the fonts
        warn(
            f"no installed {'TrueType ' * (kind == 'pdf')}font has "
            f"{' '.join(sorted(missing)[:SHOWN])}, so the {kind.upper()} shows boxes for them. "
            "Save as SVG, or install a font for that script and delete matplotlib's font cache"
        )
    before = {text: text.get_fontfamily() for text in needy}
    try:
        for text, own_families in before.items():
            text.set_fontfamily([*own_families, *families])
        with warnings.catch_warnings():
            warnings.filterwarnings(
                "ignore", "Glyph .* missing|Matplotlib currently does not support"
            )
            yield
    finally:
        for text, own_families in before.items():
            text.set_fontfamily(own_families)
