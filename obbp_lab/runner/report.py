"""An HTML report that opens from disk and loads nothing else."""

# nbconvert and nbformat have no type annotations.
# mypy: allow-untyped-calls

import re
from collections.abc import Iterable, Sequence
from pathlib import Path
from urllib.parse import quote

from jinja2 import Environment, FileSystemLoader

from obbp_lab._support.writing import write_whole
from obbp_lab.runner.gates.judging import Verdict
from obbp_lab.runner.pool import Outcome

# Every page carries this tag, by which we know a report that we may replace.
MARK = '<meta name="generator" content="obbp">'

# Patterns for Markdown
CODE_SPAN = r"(?P<backticks>`+)(?s:.+?)(?P=backticks)"
IMAGE = r"!\[[^\]]*\]\([^)]+\)"
LINK_TEXT = rf"\[(?P<text>(?:{IMAGE}|[^\[\]])+)\]"  # an image can be a link's text
LOCAL_TARGET = r"\((?!https?:)[^)]+\)"
# Code and images are matched too, so that no part of them is mistaken for a link.
PAGE_LINK = re.compile(f"{CODE_SPAN}|{IMAGE}|{LINK_TEXT}{LOCAL_TARGET}")

TEMPLATES = Environment(loader=FileSystemLoader(Path(__file__).parent), autoescape=True)


def has_our_report(out: Path) -> bool:
    """Return whether the folder `out` holds a report that obbp wrote."""
    index = out / "report" / "index.html"
    return index.is_file() and MARK.encode() in index.read_bytes()


def claim_folder(out: Path) -> None:
    """Refuse to replace a report that is not ours."""
    index = out / "report" / "index.html"
    if index.exists() and not has_our_report(out):
        raise ValueError(f"{index} was not written by obbp. Move it, or choose another folder")


def write_report(
    out: Path, title: str, outcomes: Iterable[Outcome], verdicts: Sequence[Verdict]
) -> None:
    """Write the folder `out`/report: an index with the figures, and a page for each notebook."""
    folder = out / "report"
    template = TEMPLATES.get_template("report.html")
    sections = []
    for outcome in outcomes:
        run = outcome.run
        if outcome.notebook:
            html = _notebook_html(outcome.notebook)
            page = template.render(mark=MARK, title=run.title, notebook=html)
            write_whole(folder / run.name / "notebook.html", page)
        links = {}
        for name, data in outcome.figures.items():
            if name.endswith((".png", ".csv")):
                write_whole(folder / run.name / name, data)
                links[name] = quote(f"{run.name}/{name}")
        ran = bool(outcome.notebook)
        sections.append({"run": run, "error": outcome.error, "ran": ran, "files": links})
    index = template.render(mark=MARK, title=title, sections=sections, verdicts=verdicts)
    write_whole(folder / "index.html", index)


def _without_page_links(markdown: str) -> str:
    """Replace each link to a local page by its text, since the report may not have that page."""

    def replacement(found: re.Match[str]) -> str:
        is_link = found["text"] is not None
        return found["text"] if is_link else found.group()

    return PAGE_LINK.sub(replacement, markdown)


def _notebook_html(content: bytes) -> str:
    import nbconvert  # slow to load, and only a report needs it
    import nbformat

    from obbp_lab.runner.equations import Equations

    notebook = nbformat.reads(content.decode(), as_version=4)
    equations = Equations()
    for cell in notebook.cells:
        if cell.cell_type == "markdown":
            cell.source = _without_page_links(cell.source)
            cell.source = equations.take_out(cell.source)
    exporter = nbconvert.HTMLExporter(
        template_name="basic",
        exclude_anchor_links=True,
        exclude_input_prompt=True,
        exclude_output_prompt=True,
    )
    exporter.log.setLevel("ERROR")
    html, _ = exporter.from_notebook_node(notebook)
    return equations.put_back(html)
