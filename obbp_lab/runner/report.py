"""A Markdown summary, and an HTML report that opens from disk and loads nothing else."""

import re
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any
from urllib.parse import quote

from jinja2 import Environment, FileSystemLoader

from obbp_lab._support.files import write_whole
from obbp_lab.runner.gates import Verdict
from obbp_lab.runner.plan import Run
from obbp_lab.runner.pool import Outcome

MARK = '<meta name="generator" content="obbp">'
SUMMARY_RUNS = 200  # GitHub drops a step's summary that passes 1 MiB
PAGE_LINK = re.compile(r"(?P<code>(`+)(?s:.+?)\2)|\[(?P<text>[^\]]+)\]\((?!https?:)[^)]+\)")
TEMPLATES = Environment(loader=FileSystemLoader(Path(__file__).parent), autoescape=True)


def _plain(text: str) -> str:
    """Return text that Markdown shows as it is, on one line."""
    line = " ".join(text.split())[:900]
    return re.sub(r"[\\`*\[\]<>|&$~!@]|(?<!\w)_|_(?!\w)", lambda m: f"&#{ord(m[0])};", line)


def markdown_summary(
    title: str,
    runs: Sequence[Run],
    errors: Mapping[str, str],
    verdicts: Sequence[Verdict],
    notes: Sequence[str] = (),
) -> str:
    passed = sum(verdict.passed for verdict in verdicts)
    lines = [f"## {_plain(title)}", "", f"{len(runs) - len(errors)} of {len(runs)} runs succeeded."]
    if verdicts:
        lines[-1] += f" {passed} of {len(verdicts)} expectations hold."
        lines += ["", "| Expectation | Result | Detail |", "|---|---|---|"]
    for gate, holds, detail in verdicts:
        lines.append(
            f"| {_plain(str(gate))} | {'ok' if holds else '**failed**'} | {_plain(detail)} |"
        )
    lines += [f"\n**Warning:** {_plain(note)}." for note in notes]
    lines += ["", "| Run | Parameters | Outcome |", "|---|---|---|"]
    for run in sorted(runs, key=lambda run: run.name not in errors)[:SUMMARY_RUNS]:
        error = errors.get(run.name)
        outcome = f"**failed**: {_plain(error.splitlines()[0])}" if error else "ok"
        lines.append(f"| {_plain(run.name)} | {_plain(run.settings)} | {outcome} |")
    if len(runs) > SUMMARY_RUNS:
        lines += ["", f"The other {len(runs) - SUMMARY_RUNS} runs are in manifest.json."]
    return "\n".join(lines) + "\n"


def is_in(out: Path) -> bool:
    """Return whether this folder has a report of ours."""
    index = out / "report" / "index.html"
    return index.is_file() and MARK.encode() in index.read_bytes()


def claim_folder(out: Path) -> None:
    """Refuse to replace a report that is not ours."""
    if (index := out / "report" / "index.html").exists() and not is_in(out):
        raise ValueError(f"{index} was not written by obbp. Move it, or choose another folder")


def write_report(
    out: Path, title: str, outcomes: Iterable[Outcome], verdicts: Sequence[Verdict]
) -> None:
    """Write DIR/report: an index with the figures, and a page for each notebook."""
    folder = out / "report"
    template = TEMPLATES.get_template("report.html")
    sections = []
    for run, error, notebook, figures, *_ in outcomes:
        if notebook:
            page = template.render(mark=MARK, title=run.name, notebook=_notebook_html(notebook))
            write_whole(folder / run.name / "notebook.html", page)
        shown = {name: data for name, data in figures.items() if name.endswith((".png", ".csv"))}
        for name, data in shown.items():
            write_whole(folder / run.name / name, data)
        files = {name: quote(f"{run.name}/{name}") for name in shown}
        sections.append({"run": run, "error": error, "ran": bool(notebook), "files": files})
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
            cell.source = PAGE_LINK.sub(lambda m: m["code"] or m["text"], cell.source)
            cell.source = equations.take_out(cell.source)
    exporter = convert.HTMLExporter(
        template_name="basic",
        exclude_anchor_links=True,
        exclude_input_prompt=True,
        exclude_output_prompt=True,
    )
    exporter.log.setLevel("ERROR")
    return equations.put_back(exporter.from_notebook_node(notebook)[0])
