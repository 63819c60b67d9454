"""Printing where the encoding lacks some characters, as that of a file or pipe on Windows does."""

import codecs
import sys
from io import TextIOWrapper

HANDLER = "obbp-plain"
PLAIN_SIGNS = {
    "−": "-",
    "–": "-",
    "×": "x",
    "÷": "/",
    "·": "*",
    "±": "+/-",
    "≤": "<=",
    "≥": ">=",
    "→": "->",
    "…": "...",
    "§": "section ",
    "°": " degrees",
    "¾": "3/4",
    "\N{MICRO SIGN}": "u",
    "\N{GREEK SMALL LETTER MU}": "u",
}


def print_plainly() -> None:
    """From now on, let standard output and error write a plain sign for any that they lack.

    This is for text that people read. Data must be written as bytes, or as JSON in ASCII.
    """
    codecs.register_error(HANDLER, _stand_in)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, TextIOWrapper):
            stream.reconfigure(errors=HANDLER)


def _stand_in(error: UnicodeError) -> tuple[str, int]:
    """Return what to write for the characters that could not be encoded, and where to go on."""
    if not isinstance(error, UnicodeEncodeError):
        raise error
    lacking = error.object[error.start : error.end]
    plain = "".join(PLAIN_SIGNS.get(character, character) for character in lacking)
    # Any other character may be part of a user's name for something. An escape keeps names apart.
    return plain.encode("ascii", "backslashreplace").decode(), error.end
