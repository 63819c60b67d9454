"""A batch's summary.md, which must read well both as Markdown and as plain text."""

import re
from collections.abc import Mapping, Sequence
from textwrap import indent

from obbp_lab.runner.gates.judging import Verdict
from obbp_lab.runner.plan import Run

# GitHub drops a step's summary that passes 1 MiB.
MOST_RUNS = 200
LONGEST_LINE = 900
# A character that Markdown may take for markup. An underscore inside a word is safe.
MARKUP = re.compile(r"[\\`*\[\]<>|&$~!@#]|(?<!\w)_|_(?!\w)")


def markdown_summary(
    title: str,
    runs: Sequence[Run],
    errors: Mapping[str, str],
    verdicts: Sequence[Verdict],
    notes: Sequence[str] = (),
) -> str:
    outcome = f"{len(runs) - len(errors)} of {len(runs)} runs succeeded."
    if verdicts:
        passed = sum(verdict.passed for verdict in verdicts)
        outcome += f" {passed} of {len(verdicts)} expectations hold."
    paragraphs = [f"## {_literal(title)}", outcome]
    paragraphs += [f"**Warning:** {_literal(note)}." for note in notes]
    if verdicts:
        paragraphs += ["### Expectations", *(_on_gate(verdict) for verdict in verdicts)]

    failed_first = sorted(runs, key=lambda run: run.name not in errors)
    lines = [_on_run(run, errors.get(run.name)) for run in failed_first[:MOST_RUNS]]
    paragraphs += ["### Runs", "\n".join(lines)]
    if len(runs) > MOST_RUNS:
        paragraphs.append(f"The other {len(runs) - MOST_RUNS} runs are in manifest.json.")
    return "\n\n".join(paragraphs) + "\n"


def _on_gate(verdict: Verdict) -> str:
    """Return its outcome, and then its detail as an indented block, in which nothing is markup."""
    outcome = "ok" if verdict.passed else "**failed**"
    detail = "\n".join(line[:LONGEST_LINE] for line in verdict.text.splitlines())
    return f"{outcome}: {_literal(str(verdict.gate))}\n\n{indent(detail, '    ')}"


def _on_run(run: Run, error: str | None) -> str:
    parameters = _literal(run.settings) or "the default parameters"
    line = f"{_literal(run.notebook.name)} with {parameters}, in {_literal(f'runs/{run.name}')}"
    if error is None:
        return f"- ok: {line}"
    return f"- **failed**: {line}\n  {_literal('Cause: ' + error.splitlines()[0])}"


def _literal(text: str) -> str:
    """Return text on one line. If Markdown would take any of it for markup, it is set as code."""
    line = " ".join(text.split())[:LONGEST_LINE]
    if not MARKUP.search(line):
        return line
    if "`" not in line:
        return f"`{line}`"
    fence = "`" + max(re.findall("`+", line), key=len)
    return f"{fence} {line} {fence}"
