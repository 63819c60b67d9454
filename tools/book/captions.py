"""Captions for the pictures that stand for the paper's figures, and their places in the search."""

import re
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

NAME = re.compile(r"fig(?P<number>\d+)(?P<part>[a-z]?)_(?P<rest>\w+)")
WORDS = ("Figure", "Fig.", "Fig")  # what a reader may search for
# No subject names a parameter's value, so each holds for whatever the notebook was last run with.
SUBJECTS = {
    "1": "The structure of a frame",
    "2": "The MAC scheduler, which feeds the packer",
    "3(a)": "Bursts packed as OBBP's stairs",
    "3(b)": "The same bursts, packed one by one",
    "4": "A frame after Stage II",
    "5": "The free space that Stage II leaves, as maximal rectangles",
    "6": "A whole frame, packed vertically and horizontally",
    "7(a)": "Efficiency against offered load, with the fewest or the most bursts in a set",
    "7(b)": "Efficiency against offered load, packing vertically or horizontally",
    "8": "Efficiency against the burst size ratio (BSR)",
}
FITTED = ", with the largest burst size fitted to the paper's results"
NOTES = {"7(b)": " The paper's text does not say what this part shows, so this is our guess."}
# One directive holds every entry, so that the search lists the figure once. MyST's would hold one.
INDEX = """```{{eval-rst}}
.. index::
{entries}
```

"""
BEFORE_SUBJECT = ": "  # the entry that has this is the one by which the search names the figure
FIGURE = """```{{figure}} /{picture}
:alt: "{description}"

{caption}
```
"""


class PaperFigure(NamedTuple):
    """Our drawing of one of the paper's figures, or of one part of it."""

    file: Path
    number: int
    part: str
    is_fitted: bool

    @property
    def key(self) -> str:
        return f"{self.number}({self.part})" if self.part else str(self.number)

    @property
    def label(self) -> str:
        return f"Figure {self.key}{self._variant}"

    @property
    def subject(self) -> str:
        return SUBJECTS[self.key] + (FITTED if self.is_fitted else "")

    @property
    def search_terms(self) -> list[str]:
        """The search puts a whole match first, so a fitted figure comes after the plain one."""
        names = {self.key, f"{self.number}{self.part}"}
        if self.part == "a":  # the first part stands for the whole figure
            names.add(str(self.number))
        return [f"{word} {name}{self._variant}" for word in WORDS for name in sorted(names)]

    @property
    def _variant(self) -> str:
        return ", fitted" if self.is_fitted else ""


def paper_figure(file: Path) -> PaperFigure | None:
    """Return what a file in figures/ stands for, or None if it is no figure of the paper."""
    name = NAME.fullmatch(file.stem)
    if not name:
        return None
    figure = PaperFigure(
        file, int(name["number"]), name["part"], is_fitted=name["rest"] == "fitted"
    )
    if figure.key not in SUBJECTS:
        raise SystemExit(f"{file.name} has no caption. Add one in tools/book/captions.py.")
    return figure


def captioned(picture: str, figures: Sequence[PaperFigure]) -> str:
    """Return MyST for a picture that shows these figures. Its path starts at the book's root."""
    caption = " ".join(map(_caption, figures))
    return FIGURE.format(picture=picture, description=_description(figures), caption=caption)


def indexed(figures: Sequence[PaperFigure]) -> str:
    """Return MyST that leads a search for these figures to the picture that follows it."""
    terms = [term for figure in figures for term in figure.search_terms]
    entries = [f"   ! single: {term}" for term in [*terms, _description(figures)]]
    return INDEX.format(entries="\n".join(entries))


def _description(figures: Sequence[PaperFigure]) -> str:
    return " ".join(f"{figure.label}{BEFORE_SUBJECT}{figure.subject}." for figure in figures)


def _caption(figure: PaperFigure) -> str:
    text = f"**{figure.label}.** {figure.subject}.{NOTES.get(figure.key, '')}"
    numbers = figure.file.with_suffix(".csv")
    if numbers.exists():
        text += f" [Its numbers (CSV)](path:/figures/{numbers.name})."
    return text
