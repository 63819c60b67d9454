"""An HTML report that opens from disk and loads nothing else."""

import re
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any
from urllib.parse import quote

from jinja2 import Environment, FileSystemLoader

from obbp_lab._support.writing import write_whole
from obbp_lab.runner.gates.judging import Verdict
from obbp_lab.runner.pool import Outcome

MARK = '<meta name="generator" content="obbp">'
# A link to one of our pages, or else a span of code, in which nothing is a link
PAGE_LINK = re.compile(r"(?P<code>(`+)(?s:.+?)\2)|\[(?P<text>[^\]]+)\]\((?!https?:)[^)]+\)")
TEMPLATES = Environment(loader=FileSystemLoader(Path(__file__).parent), autoescape=True)


def is_in(out: Path) -> bool:
    """Return whether this folder has a report of ours."""
    index = out / "report" / "index.html"
    return index.is_file() and MARK.encode() in index.read_bytes()


def claim_folder(out: Path) -> None:
    """Refuse to replace a report that is not ours."""
    index = out / "report" / "index.html"
    if index.exists() and not is_in(out):
        raise ValueError(f"{index} was not written by obbp. Move it, or choose another folder")


def write_report(
    out: Path, title: str, outcomes: Iterable[Outcome], verdicts: Sequence[Verdict]
) -> None:
    """Write DIR/report: an index with the figures, and a page for each notebook."""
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


def _notebook_html(content: bytes) -> str:
    import nbconvert  # slow to load, and only a report needs it
    import nbformat

    from obbp_lab.runner.equations import Equations

    convert: Any = nbconvert
    notebooks: Any = nbformat
    notebook = notebooks.reads(content.decode(), as_version=4)
    equations = Equations()
    for cell in notebook.cells:
        if cell.cell_type == "markdown":  # the notebooks that it links to may not be in the report
            cell.source = PAGE_LINK.sub(lambda found: found["code"] or found["text"], cell.source)
            cell.source = equations.take_out(cell.source)
    exporter = convert.HTMLExporter(
        template_name="basic",
        exclude_anchor_links=True,
        exclude_input_prompt=True,
        exclude_output_prompt=True,
    )
    exporter.log.setLevel("ERROR")
    html, _ = exporter.from_notebook_node(notebook)
    return equations.put_back(html)
