import nbformat
import pytest

from obbp_lab.runner.report import _notebook_html, _without_page_links


@pytest.mark.parametrize(
    ("markdown", "expected"),
    [
        ("See [the next one](02_next.ipynb).", "See the next one."),
        ("[`pack`](../docs/api.md#pack)", "`pack`"),
        ("[![plot](a.png)](02_next.ipynb)", "![plot](a.png)"),
        ("![plot](a.png) and [more](more.md)", "![plot](a.png) and more"),
    ],
)
def test_a_link_to_a_local_page_becomes_its_text(markdown, expected):
    assert _without_page_links(markdown) == expected


@pytest.mark.parametrize(
    "markdown",
    [
        "![plot](a.png)",
        "![](a.png)",
        "[a site](https://example.org)",
        "[![plot](a.png)](https://example.org)",
        "`packers[name](sizes)`",
        "```\npackers[name](sizes)\n```",
    ],
)
def test_images_code_and_links_to_other_sites_are_kept(markdown):
    assert _without_page_links(markdown) == markdown


def test_a_notebooks_page_shows_its_image():
    cell = nbformat.v4.new_markdown_cell("![plot](a.png)")
    notebook = nbformat.writes(nbformat.v4.new_notebook(cells=[cell]))
    assert 'src="a.png"' in _notebook_html(notebook.encode())
