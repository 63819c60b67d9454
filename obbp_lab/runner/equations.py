"""Equations as pictures, for pages that load no script and no font.

matplotlib typesets them, so they are limited to its subset of TeX, which has no `cases`, `aligned`
or `\\tag`. A picture takes the size and the colour of the text around it.
"""

import re
from functools import cache
from html import escape
from uuid import uuid4

import matplotlib.style
from matplotlib.font_manager import FontProperties
from matplotlib.path import Path
from matplotlib.textpath import TextPath

FONT_SIZE = 100  # in the drawing's own units
ENLARGED = 1.12  # since the letters of this font are small for their size
COMMANDS = {Path.MOVETO: "M", Path.LINETO: "L", Path.CURVE3: "Q", Path.CURVE4: "C"}
CODE_OR_MATH = re.compile(
    r"""
    (`+) .+? \1                  # code, in which a dollar sign is only text
    | \\\$                       # an escaped dollar sign
    | \$\$ (?P<display>.+?) \$\$
    # Inline math has no space just inside either sign and no digit after, unlike "$5 or $6".
    | \$ (?P<inline> [^\s$] (?:[^$\n]*[^\s$])? ) \$ (?!\d)
    """,
    re.DOTALL | re.VERBOSE,
)


@cache
def equation_html(tex: str, *, display: bool = False) -> str:
    """Return an equation as inline SVG. One that cannot be typeset raises ValueError."""
    line = " ".join(tex.split())
    with matplotlib.style.context("default"):  # whatever the user's own settings are
        font = FontProperties(family="STIXGeneral", math_fontfamily="stix")
        outline = TextPath((0, 0), f"${line}$", size=FONT_SIZE, prop=font)
    left, bottom, width, height = outline.get_extents().padded(3).bounds
    em = ENLARGED / FONT_SIZE  # one unit of the drawing, in CSS's em
    picture = (
        f'<svg class="equation" role="img" aria-label="{escape(line)}" fill="currentColor" '
        f'viewBox="{left:.1f} {-bottom - height:.1f} {width:.1f} {height:.1f}" '
        f'style="width: {width * em:.2f}em; max-width: 100%; vertical-align: {bottom * em:.2f}em">'
        f'<path d="{_path_data(outline)}"/></svg>'
    )
    if not display:
        return picture
    return f'<span style="display: block; margin: 1.2em 0; text-align: center">{picture}</span>'


class Equations:
    """Holds a page's equations while its Markdown is turned into HTML, which would garble them.

    Meanwhile a mark stands for each one: a random prefix, the equation's number, and an "x".
    """

    def __init__(self) -> None:
        self._mark = uuid4().hex
        self._pictures: list[str] = []

    def take_out(self, markdown: str) -> str:
        """Return the text with a mark in place of each equation."""
        return CODE_OR_MATH.sub(self._mark_for, markdown)

    def put_back(self, html: str) -> str:
        """Return the page with a picture in place of each mark."""
        return re.sub(rf"{self._mark}(?P<number>\d+)x", self._picture_for, html)

    def _picture_for(self, mark: re.Match[str]) -> str:
        return self._pictures[int(mark["number"])]

    def _mark_for(self, found: re.Match[str]) -> str:
        tex = found["display"] or found["inline"]
        if not tex:  # it is code, or an escaped dollar sign
            return found.group()
        try:
            self._pictures.append(equation_html(tex, display=bool(found["display"])))
        except ValueError:  # show the TeX as it was typed, rather than lose the report
            self._pictures.append(f"<code>{escape(tex)}</code>")
        return f"{self._mark}{len(self._pictures) - 1}x"


def _path_data(outline: Path) -> str:
    """Return an outline as SVG's commands, whose y runs downward."""
    commands = []
    for points, code in outline.iter_segments(simplify=False):
        if code in COMMANDS:
            coordinates = " ".join(f"{x:.1f} {-y:.1f}" for x, y in points.reshape(-1, 2))
            commands.append(COMMANDS[code] + coordinates)
        else:
            commands.append("Z")  # which closes a contour
    return "".join(commands)
