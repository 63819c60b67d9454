"""What the notebooks promise a reader: equations, current source, answers and a glossary."""

import ast
import json
import re
from pkgutil import resolve_name

import pytest
from oracles import ROOT

from obbp_core import Packing
from obbp_core.model.shapes import exact_shapes
from obbp_lab.runner.catalog import read_catalog
from obbp_lab.runner.equations import Equations
from obbp_lab.teaching import show_source

NOTEBOOKS = read_catalog()
INDEX = (ROOT / "docs/paper.md").read_text("utf-8")
TERMS = re.findall(r"^## (.+)", (ROOT / "docs/glossary.md").read_text("utf-8"), re.M)
each_notebook = pytest.mark.parametrize("notebook", NOTEBOOKS, ids=lambda n: n.name)


def cells(notebook):
    return json.loads(notebook.path.read_bytes())["cells"]


def text_of(notebook):
    return "\n\n".join("".join(c["source"]) for c in cells(notebook) if c["cell_type"] != "code")


def answers(notebook):
    folded = r"<details>\n<summary>Answer</summary>(.+?)```python(.+?)```"
    return re.findall(folded, text_of(notebook), re.S)


def numbers_in(text):
    return set(re.findall(r"\d+(?:\.\d+)?", re.sub(r"\]\(.+?\)", "", text)))


@each_notebook
def test_every_try_has_an_answer_whose_numbers_are_in_its_code(notebook):
    assert len(answers(notebook)) == text_of(notebook).count("**Try") > 0
    for prose, code in answers(notebook):
        assert "assert " in code
        assert numbers_in(prose) <= numbers_in(code)


@pytest.mark.slow
@each_notebook
def test_an_answer_is_right(notebook):
    for _, code in answers(notebook):
        exec(code, {"__name__": "answer", **notebook.defaults})


def variables_in(cell, use):
    nodes = ast.walk(ast.parse("".join(cell["source"])))
    return {node.id for node in nodes if isinstance(node, ast.Name) and isinstance(node.ctx, use)}


@each_notebook
def test_a_cell_shows_what_it_checks_and_needs_no_variable_from_one_that_draws(notebook):
    set_while_drawing = set()
    for cell in (cell for cell in cells(notebook) if cell["cell_type"] == "code"):
        assert cell["outputs"] or "assert " not in "".join(cell["source"]), cell["id"]
        set_here = variables_in(cell, ast.Store)
        set_while_drawing -= set_here
        assert not set_while_drawing & variables_in(cell, ast.Load), cell["id"]
        if any("image/png" in output.get("data", {}) for output in cell["outputs"]):
            set_while_drawing |= set_here


def test_a_listing_is_the_text_of_the_file():
    shown = show_source(exact_shapes, Packing.efficiency)._repr_markdown_()
    first, second = re.findall(r"```python\n# From (\S+)\n(.+?)```", shown, re.S)
    assert first[1].startswith("@lru_cache") and second[1].startswith("@property\ndef efficiency")
    assert first[1] in (ROOT / f"{first[0].replace('.', '/')}.py").read_text("utf-8")


def test_the_committed_listings_are_current():
    seen = set()
    for notebook in NOTEBOOKS:
        imports, *code = [c for c in cells(notebook) if c["cell_type"] == "code"]
        for cell in code:
            if (source := "".join(cell["source"])).startswith("show_source("):
                names = {}
                exec("".join(imports["source"]).replace("\nuse_style()", ""), names)
                (output,) = cell["outputs"]
                assert "".join(output["data"]["text/markdown"]) == eval(source, names).text
                seen.add(notebook.name[:2])
    assert seen >= {"02", "03", "04"}


def test_every_equation_can_be_typeset():
    pages = [*map(text_of, NOTEBOOKS), *(p.read_text("utf-8") for p in ROOT.glob("docs/*.md"))]
    for page in pages:
        equations = Equations()
        html = equations.put_back(equations.take_out(page))
        assert re.findall("<code>.*?</code>", html) == []


def test_an_equation_is_taken_from_prose_alone():
    equations = Equations()
    page = r"`$a$` costs \$5, or $5 to $6. $x_1 < x_2$ and $$\nonsense < 1$$"
    html = equations.put_back(equations.take_out(page))
    assert html.startswith(r"`$a$` costs \$5, or $5 to $6. <svg") and html.count("<svg") == 1
    assert 'aria-label="x_1 &lt; x_2"' in html
    assert html.endswith(r"<code>\nonsense &lt; 1</code>")


@pytest.mark.parametrize("number", range(1, 7))
def test_the_index_leads_to_each_of_the_papers_equations(number):
    name = re.search(rf"\| Eq\. \({number}\) .*notebooks/(\w+)", INDEX)[1]
    (notebook,) = [n for n in NOTEBOOKS if n.name == name]
    assert rf"\qquad ({number})$$" in text_of(notebook)


@pytest.mark.needs("numba")
def test_the_index_names_real_code_and_every_figure():
    names = re.findall(r"`([\w.]+)`", INDEX.split("## Notation")[0])
    for name in set(names) - {"obbp_core", "obbp_lab"}:
        package = "obbp_core" if name.split(".")[0] in ("model", "obbp") else "obbp_lab"
        assert resolve_name(f"{package}.{name}")
    assert [p.name for p in ROOT.glob("figures/fig*.png") if p.name not in INDEX] == []


def first_use(term, notebook):
    """Return a term's first use in running prose: its link if it has one, or else the word."""
    hidden = r"^#.*|^\*Goes with.*|```(?s:.+?)```|`.+?`|\$\$(?s:.+?)\$\$|\$.+?\$"
    prose = re.sub(hidden, "", text_of(notebook), flags=re.M)
    anchor = re.escape(f"glossary.md#{term.lower().replace(' ', '-')})")
    word = re.escape(term) if term.isupper() else f"(?i:{re.escape(term)})"
    for found in re.finditer(rf"\[[^]]+\]\(.+?\)|(?<![\w-]){word}(e?s)?(?![\w-])", prose):
        if not found[0].startswith("[") or re.search(anchor, found[0]):
            return found[0]
    return None


@pytest.mark.parametrize("term", TERMS)
def test_a_term_is_linked_at_first_use_and_an_abbreviation_in_each_notebook(term):
    uses = [use for notebook in NOTEBOOKS if (use := first_use(term, notebook))]
    assert all(use.startswith("[") for use in (uses if term.isupper() else uses[:1]))
