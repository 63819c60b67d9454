"""The page of third-party notices: what the built book carries of others' work."""

from importlib.metadata import distribution
from pathlib import Path

from .playground.runtime import VERSION

LICENCES = Path(__file__).resolve().parent / "licences"
OPENING = f"""# Third-party notices

The book's own text and code are under the MIT licence. It also carries the work below.

## In the playground

The playground runs on Pyodide {VERSION}, whose source is at <https://github.com/pyodide/pyodide>.
Pyodide's files hold CPython and the libraries that it is built with. Two of those have no text
below: SQLite, which is in the public domain, and hiwire, which comes from Pyodide's own makers.
The box in which you write a packer is Prism code editor.
"""
IN_EVERY_PAGE = """
## In the other pages

These tools put their scripts and styles into the book. Sphinx's search includes the Snowball
stemmer. Furo includes normalize.css, Gumshoe, and icons from Feather and Tabler, some of which it
has altered. The equations are drawn in the STIX fonts, and the figures' lettering in DejaVu.
"""
# Each has a file in licences/. Check them against Pyodide's build when its version changes.
IN_PYODIDE = {
    "pyodide": "Pyodide",
    "cpython": "CPython",
    "cpython-parts": "Others' code within CPython",
    "mimalloc": "mimalloc",
    "zstd": "Zstandard (zstd)",
    "zlib": "zlib",
    "bzip2": "bzip2",
    "liblzma": "liblzma",
    "expat": "Expat",
    "libffi": "libffi",
    "mpdecimal": "mpdecimal",
    "hacl": "HACL*",
    "emscripten": "Emscripten",
    "minilz4": "MiniLZ4",
    "musl": "musl",
    "llvm": "LLVM's runtime libraries",
    "error-stack-parser": "error-stack-parser",
}
EDITOR = {"prism-code-editor": "Prism code editor"}
# These have files there too, since Furo's package lacks their texts.
IN_FURO = {
    "normalize": "normalize.css",
    "gumshoe": "Gumshoe",
    "feather": "Feather",
    "tabler": "Tabler Icons",
}
# Each is read from the installed package that the book is built with.
INSTALLED = {
    "Sphinx": ("sphinx", "LICENSE.rst"),
    "Snowball": ("snowballstemmer", "COPYING"),
    "Furo": ("furo", "LICENSE"),
    "MyST-NB": ("myst-nb", "LICENSE"),
    "Pygments": ("pygments", "LICENSE"),
    "STIX": ("matplotlib", "LICENSE_STIX"),
    "DejaVu": ("matplotlib", "LICENSE_DEJAVU"),
}


def notices() -> str:
    parts = [OPENING, *_kept(IN_PYODIDE | EDITOR), IN_EVERY_PAGE]
    for title, (package, name) in INSTALLED.items():
        files = distribution(package).files or ()
        licence = next(file for file in files if file.name == name)
        parts.append(_folded(title, licence.read_text()))
    return "\n".join([*parts, *_kept(IN_FURO)])


def _kept(titles: dict[str, str]) -> list[str]:
    """Return the texts that are kept in licences/, each folded under its title."""
    return [
        _folded(title, (LICENCES / f"{file}.txt").read_text("utf-8"))
        for file, title in titles.items()
    ]


def _folded(title: str, text: str) -> str:
    return (
        f"<details>\n<summary>{title}</summary>\n\n`````text\n{text.strip()}\n`````\n\n</details>\n"
    )
