"""The book, built from what is committed, and read from disk in a browser."""

import re
import shutil
import subprocess
import sys
from html import unescape
from importlib import import_module
from inspect import signature
from urllib.parse import parse_qsl

import pytest
from oracles import ROOT
from playwright.sync_api import expect

from obbp_lab.cli import main
from obbp_lab.experiment import Study
from obbp_lab.runner.catalog import read_catalog
from tools.book.captions import paper_figure
from tools.book.links import faults_in

pytestmark = pytest.mark.slow

BROKEN_IMAGES = "[...document.images].filter(i => !i.naturalWidth).map(i => i.src)"
# The notebook that draws each of the paper's figures.
DRAWN_IN = {1: "01", 2: "01", 3: "03", 4: "03", 5: "04", 6: "05", 7: "06", 8: "07"}


def build(project, out):
    command = [sys.executable, "-m", "tools.book", "--out", out]
    return subprocess.run(command, cwd=project, capture_output=True, text=True)


@pytest.fixture(scope="module")
def book(tmp_path_factory):
    out = tmp_path_factory.mktemp("built") / "book"
    result = build(ROOT, out)
    assert result.returncode == 0, result.stderr
    return out


@pytest.fixture(scope="module")
def opened(browsing):
    with browsing() as page:
        yield page


@pytest.fixture
def page(opened):
    opened.goto("about:blank")
    opened.set_viewport_size({"width": 1280, "height": 720})
    return opened


def test_every_page_fits_a_desk_and_a_phone(book, page):
    pages = [book / "index.html", book / "gallery.html", *book.glob("reference/*.html")]
    pages += [book / "docs" / f"{path.stem}.html" for path in ROOT.glob("docs/*.md")]
    pages += [book / "notebooks" / f"{notebook.name}.html" for notebook in read_catalog()]
    for path in pages:
        page.goto(path.as_uri())
        for width in (1280, 375):
            page.set_viewport_size({"width": width, "height": 800})
            assert page.evaluate("document.documentElement.scrollWidth") <= width, path.name
        assert page.evaluate(BROKEN_IMAGES) == []
        assert "$$" not in page.inner_text("article")


def test_a_notebook_opens_with_its_set_up_folded(book, page):
    page.goto((book / "notebooks/06_offered_load.html").as_uri())
    for what, line in (("imports", "use_style()"), ("parameters", "picks the random frames")):
        expect(page.get_by_text(line).first).to_be_hidden()
        page.get_by_text(f"Show the {what}").click()
        expect(page.get_by_text(line).first).to_be_visible()


def test_drawing_code_and_further_figures_are_folded(book, page):
    page.goto((book / "notebooks/14_sectors.html").as_uri())
    expect(page.get_by_alt_text("Do they help under uneven load")).to_be_visible()
    expect(page.get_by_text("extra14_coverage")).to_be_hidden()
    last = page.get_by_alt_text("Further figures").last
    expect(last).to_be_hidden()
    page.get_by_text("Show them").click()
    expect(last).to_be_visible()


def test_on_a_phone_the_verdicts_are_on_the_screen(book, page):
    page.set_viewport_size({"width": 360, "height": 800})
    page.goto((book / "notebooks/08_claims.html").as_uri())
    box = page.get_by_role("cell", name="does not replicate").first.bounding_box()
    assert box["x"] + box["width"] <= 360


def test_the_front_page_and_notebook_10_lead_to_the_playground(book, page):
    for name in ("index.html", "notebooks/10_playground.html"):
        page.goto((book / name).as_uri())
        addresses = page.locator("article a").evaluate_all("all => all.map(a => a.href)")
        assert (book / "playground.html").as_uri() in addresses


def test_the_side_bar_leads_to_it_and_notebooks_2_to_5_load_their_examples(book, page):
    for notebook in read_catalog()[1:5]:
        page.goto((book / f"notebooks/{notebook.name}.html").as_uri())
        side_bar = page.locator(".sidebar-tree").get_by_role("link", name="Playground", exact=True)
        expect(side_bar).to_have_attribute("href", "../playground.html")
        link = page.locator("article a[href*='playground.html#']").get_attribute("href")
        state = dict(parse_qsl(link.partition("#")[2]))
        sizes = notebook.defaults.get("sizes") or state["sizes"].split()
        assert state["sizes"] == " ".join(map(str, sizes))
        assert state["frame"] == notebook.defaults["frame"]
    assert state["sizes"] in page.inner_text(
        "article"
    )  # notebook 5 draws its sizes, and prints them


def test_the_notices_have_the_licences_of_what_the_book_carries(book):
    text = (book / "notices.html").read_text("utf-8")
    for words in ("Mozilla Public License", "PYTHON SOFTWARE FOUNDATION", "For Zstandard software"):
        assert words in text
    for words in ("STIX Fonts", "Martin Porter", "Daan Leijen", "Pierre Curto", "Bemis", "Kuna"):
        assert words in text
    for file in ROOT.glob("tools/book/licences/*"):
        assert file.read_text("utf-8").strip() in unescape(text), file.name
    assert 'href="notices.html"' in (book / "playground.html").read_text("utf-8")


def test_a_notebook_has_equations_code_tables_and_a_folded_answer(book, page):
    page.goto((book / "notebooks/03_packing_sets.html").as_uri())
    equation = page.locator("svg.equation[aria-label$='(2)']")
    assert equation.locator("path").bounding_box()["width"] > 150
    expect(page.locator(".cell_output .highlight .nf", has_text="take_sets")).to_be_visible()
    expect(page.locator("th", has_text="shared side")).to_be_visible()
    answer = page.get_by_text("only in the small frame.")
    expect(answer).to_be_hidden()
    page.get_by_text("Answer", exact=True).click()
    expect(answer).to_be_visible()
    page.get_by_role("link", name="packing sets").click()
    expect(page.get_by_role("heading", name="Packing set")).to_be_in_viewport()


def test_search_finds_notebooks_terms_and_functions(book, page):
    page.goto((book / "index.html").as_uri())
    for words, found in [
        ("PUSC", "Glossary"),
        ("knapsack", "12. Can one packer"),
        ("pack_many", "obbp_core.pack_many"),
    ]:
        page.get_by_placeholder("Search").fill(words)
        page.keyboard.press("Enter")
        expect(page.locator("#search-results a", has_text=found).first).to_be_visible()


def test_the_reference_has_every_public_name(book):
    pages = list(book.glob("reference/obbp_*.html"))
    lacking = [
        name
        for path in pages
        for name in import_module(path.stem).__all__
        if f'id="{path.stem}.{name}"' not in path.read_text("utf-8")
    ]
    assert pages and lacking == []


def test_what_takes_a_packers_name_links_to_the_packers(book):
    text = (book / "reference/obbp_core.html").read_text("utf-8")
    for name in ("pack", "pack_many", "pack_fragments"):
        entry = text.partition(f'id="obbp_core.{name}"')[2].partition("sig-object")[0]
        assert 'href="../docs/packers.html"' in entry


def test_no_signature_in_the_reference_is_raw_text(book):
    for path in book.glob("reference/*.html"):
        assert not re.search(r"&lt;factory&gt;|~\w+\.\w", path.read_text("utf-8")), path.name
    text = (book / "reference/obbp_lab.experiment.html").read_text("utf-8")
    study = text.partition('id="obbp_lab.experiment.Study"')[2].partition("</dt>")[0]
    assert study.count('class="sig-param"') >= len(signature(Study).parameters)


def test_the_gallery_has_every_figure_and_its_numbers(book):
    downloads = {path.name: path.read_bytes() for path in book.glob("_downloads/*/*")}
    assert downloads == {path.name: path.read_bytes() for path in ROOT.glob("figures/[!.]*")}


def test_each_figure_of_the_paper_has_its_caption_and_its_numbers(book, page):
    captions = {}
    for name in ["gallery", *(f"notebooks/{n}" for n in {*DRAWN_IN.values(), "13"})]:
        page.goto(next(book.glob(f"{name}*.html")).as_uri())
        captions[name] = page.locator("figure:has(img) figcaption").evaluate_all(
            "all => all.map(c => [c.innerText, [...c.querySelectorAll('a.download')].join()])"
        )
    for picture in ROOT.glob("figures/fig*.png"):
        number, part, fitted = re.match(r"fig0(\d)([ab]?)(_fitted)?", picture.stem).groups()
        label = f"Figure {number}{part and f'({part})'}{', fitted' if fitted else ''}."
        numbers = picture.with_suffix(".csv")
        for name in ("gallery", f"notebooks/{'13' if fitted else DRAWN_IN[int(number)]}"):
            (link,) = (link for text, link in captions[name] if label in text)
            assert link.rpartition("/")[2] == (numbers.name if numbers.exists() else "")


def test_a_figure_with_no_caption_is_refused():
    with pytest.raises(SystemExit, match="has no caption"):
        paper_figure(ROOT / "figures/fig09_unknown.png")


@pytest.mark.parametrize("key", [*"12345678", "7(b)"])
def test_a_search_for_a_figure_has_it_first(book, page, key):
    page.goto(f"{(book / 'search.html').as_uri()}?q=Figure+{key}")
    path, _, anchor = page.locator("#search-results a").first.get_attribute("href").partition("#")
    assert path.startswith(f"notebooks/{DRAWN_IN[int(key[0])]}_")
    below = (book / path).read_text("utf-8").partition(f'id="{anchor}"')[2]
    assert f"<strong>Figure {key}" in below.partition("</figure>")[0]


def test_the_hits_for_a_figure_are_few_and_say_what_they_are(book, page):
    page.goto(f"{(book / 'search.html').as_uri()}?q=Figure+7")
    expect(page.locator(".search-summary")).to_contain_text("finished")
    hits = page.locator("#search-results a").all_inner_texts()
    labels = [hit.partition(":")[0] for hit in hits[:3]]
    assert labels == ["Figure 7(a)", "Figure 7(b)", "Figure 7(a), fitted"]
    assert len(set(hits)) == len(hits) and all("7" in hit for hit in hits)


def test_on_a_phone_a_search_lands_on_the_whole_picture(book, page):
    page.set_viewport_size({"width": 375, "height": 720})
    page.goto(f"{(book / 'search.html').as_uri()}?q=Figure+7")
    page.locator("#search-results a").first.click()
    picture = page.get_by_alt_text("Figure 7(a)")
    expect(picture).to_be_in_viewport(ratio=0.99)
    picture.hover(trial=True)  # which waits for the page to stop scrolling
    assert picture.bounding_box()["y"] >= page.locator(".mobile-header").bounding_box()["height"]


@pytest.mark.parametrize("name", ["index", "gallery", "notebooks/06_offered_load"])
def test_on_a_phone_a_picture_opens_at_its_full_size(book, page, name):
    page.set_viewport_size({"width": 375, "height": 720})
    page.goto((book / f"{name}.html").as_uri())
    picture, opened = page.locator("article img[src*='fig0']").first, page.get_by_role("dialog")
    picture.click()
    full_width = picture.evaluate("picture => picture.naturalWidth")
    expect(opened.locator("img")).to_have_js_property("width", full_width)
    assert opened.evaluate("box => (box.scrollLeft = 1e4, box.scrollLeft)") == full_width - 375
    expect(opened.get_by_role("button", name="Close")).to_be_in_viewport()
    opened.get_by_role("button", name="Close").click()
    expect(opened).to_have_count(0)
    page.keyboard.press("Enter")  # the picture has the focus again
    expect(opened).to_be_visible()


def test_the_workflow_has_a_page_that_can_be_published(book, page):
    assert {path.name for path in book.rglob(".*")} == {".buildinfo", ".nojekyll"}
    page.goto((book / "docs/batch.html").as_uri())
    page.get_by_role("link", name="The workflow").click()
    expect(page.get_by_role("heading", name=".github/workflows/ci.yml")).to_be_visible()


@pytest.mark.parametrize("name", [".github/ci.html", "docs/.hidden.html", "_images/.a/b.png"])
def test_a_path_with_a_leading_dot_is_a_fault(tmp_path, name):
    (tmp_path / name).parent.mkdir(parents=True)
    (tmp_path / name).touch()
    (tmp_path / ".nojekyll").touch()
    (fault,) = faults_in(tmp_path)
    assert "starts with a dot" in fault


def test_the_report_shows_equations_too(page, tmp_path):
    assert main(["reproduce", "--only", "01", "--html", "--out", str(tmp_path)]) == 0
    page.goto((tmp_path / "report/01_frame/notebook.html").as_uri())
    for number in (4, 5):
        expect(page.locator(f"svg.equation[aria-label$='({number})']")).to_be_visible()
    assert "$" not in page.inner_text("body")
    expect(page.get_by_text("Only 50")).to_be_hidden()


@pytest.mark.parametrize(
    "faults",
    [
        {"[A page](docs/gone.md)": "docs/gone.md", "[A heading](docs/api.md#lost)": "lost"},
        {
            '<a href="docs/api.html#gone">In HTML</a>': "names no place",
            '<a href="gone.html">In HTML</a>': "gone.html is not in the book",
            '<script src="https://example.invalid/a.js"></script>': "loaded from the network",
        },
    ],
)
def test_a_fault_fails_the_build_and_keeps_the_last_book(tmp_path, faults):
    line = "\n\n".join(faults)
    shutil.copytree(ROOT / "tools", tmp_path / "tools")
    files = {
        "README.md": f"# Small\n\n| Page |\n|---|\n| [API](docs/api.md) |\n\n{line}\n",
        "docs/api.md": "# API\n",
        "figures/.keep": "",
        "last/.buildinfo": "",
        "last/index.html": "the last book",
    }
    for name, text in files.items():
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text(text)
    result = build(tmp_path, "last")
    *complaints, verdict = result.stderr.splitlines()
    assert result.returncode == 1 and "not written" in verdict and len(complaints) == len(faults)
    assert all(fault in result.stderr for fault in faults.values())
    assert (tmp_path / "last/index.html").read_text() == "the last book"


def test_a_folder_that_is_no_book_is_not_replaced(tmp_path):
    (tmp_path / "results.csv").write_text("mine")
    assert "is not a book" in build(ROOT, tmp_path).stderr
    assert (tmp_path / "results.csv").read_text() == "mine"
