"""Name the search's hits for the paper's figures. Sphinx would give each only its page's title."""

import json
from pathlib import Path

from sphinx.application import Sphinx

from .captions import BEFORE_SUBJECT

SCRIPT = Path(__file__).with_suffix(".js")


def _name_the_figures(app: Sphinx, page: str, *_: object) -> None:
    """Give the search page its script, and what each figure shows, by its place in the book."""
    if page != "search":
        return
    figures = {}
    for name, entries in app.env.domaindata["index"].get("entries", {}).items():
        for _kind, text, anchor, *_rest in entries:
            if BEFORE_SUBJECT in text:
                figures[f"{name}#{anchor}"] = text
    script = SCRIPT.read_text("utf-8")
    app.add_js_file(None, body=f"const FIGURES = {json.dumps(figures)};\n{script}")


def setup(app: Sphinx) -> None:
    app.connect("html-page-context", _name_the_figures)
