"""Sphinx's settings, and the hooks that fit it to plain docstrings and to a book on disk."""

import re
from inspect import isclass, isfunction, signature
from typing import Any

from docutils import nodes
from sphinx.application import Sphinx
from sphinx.writers.html5 import HTML5Translator

from obbp_lab.runner.equations import equation_html

project = html_title = "OBBP companion"
extensions = [
    "myst_nb",
    "sphinx.ext.autodoc",
    "sphinx.ext.githubpages",
    "sphinx.ext.viewcode",
    "tools.book.search",
]

nb_execution_mode = "off"
nb_render_markdown_format = "myst"  # for the tables
myst_enable_extensions = ["dollarmath", "html_image"]
myst_heading_anchors = 3
smartquotes = False  # which would turn --flags into dashes
highlight_language = "none"

default_role = "literal"
add_module_names = False
autodoc_default_options = {"member-order": "bysource", "undoc-members": True}
autodoc_mock_imports = ["ipywidgets"]
autodoc_preserve_defaults = True
python_use_unqualified_type_names = True
maximum_signature_line_length = 90
toc_object_entries_show_parents = "hide"

html_theme = "furo"
html_static_path = ["static"]
html_css_files = ["book.css"]
html_js_files = ["full_size.js"]
html_math_renderer = "pictures"
html_copy_source = html_show_copyright = False
html_show_search_summary = False  # it fetches pages, which a browser refuses to do from disk


def _equation(page: HTML5Translator, node: Any) -> None:
    page.body.append(equation_html(node.astext(), display=isinstance(node, nodes.math_block)))
    raise nodes.SkipNode


def _tidy_docstring(
    app: Sphinx, what: str, name: str, thing: object, options: object, lines: list[str]
) -> None:
    """Drop what Python writes for a named tuple's field, and keep a package's table as typed."""
    if lines and lines[0].startswith("Alias for field number"):
        lines.clear()
    if what == "module":
        indented = [number for number, line in enumerate(lines) if line.startswith("    ")]
        if indented:
            start = indented[0]
            lines[:] = [*lines[:start], "::", "", *lines[start:]]


def _link_to_the_packers(
    app: Sphinx, what: str, name: str, thing: Any, options: object, lines: list[str]
) -> None:
    """Lead from whatever takes a packer's name to the page that lists the names."""
    has_signature = isfunction(thing) or (isclass(thing) and not issubclass(thing, Exception))
    if not has_signature:
        return
    for parameter in ("algorithm", "algorithms"):
        if parameter in signature(thing).parameters:
            lines += ["", f"For `{parameter}`, see :doc:`the packers </docs/packers>`.", ""]


def _tidy_signature(*arguments: Any) -> tuple[str, Any] | None:
    """A dataclass writes <factory> for some defaults, which Sphinx cannot read as Python."""
    *_, text, returned = arguments
    return (text.replace("<factory>", "..."), returned) if text else None


def _drop_back_links(app: Sphinx, page: str, template: str, context: Any, tree: object) -> None:
    """Sphinx gets them wrong in a source file whose names two packages export."""
    if page.startswith("_modules/") and "body" in context:
        context["body"] = re.sub(r'<a class="viewcode-back".*?</a>\n?', "", context["body"])


def setup(app: Sphinx) -> None:
    app.add_html_math_renderer("pictures", (_equation, None), (_equation, None))
    app.connect("autodoc-process-docstring", _tidy_docstring)
    app.connect("autodoc-process-docstring", _link_to_the_packers)
    app.connect("autodoc-process-signature", _tidy_signature)
    app.connect("html-page-context", _drop_back_links)
