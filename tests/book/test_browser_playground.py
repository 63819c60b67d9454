"""The book's playground in a real browser, against the library that it claims to run."""

import os
import shutil
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from threading import Thread
from urllib.parse import urlencode

import pytest
from oracles import ROOT
from playwright.sync_api import expect

from obbp_core import Frame, Workload, pack
from obbp_core.formats import parse_bursts
from tools.book.playground import runtime
from tools.book.playground.bridge import OFFERED
from tools.book.playground.build import write_playground

pytestmark = pytest.mark.slow

PAPER = Frame.preset("paper")


@pytest.fixture(scope="module")
def book(tmp_path_factory, program):
    program("npm")
    folder = tmp_path_factory.mktemp("book")
    write_playground(ROOT, folder)
    return folder


@pytest.fixture(scope="class")
def opened(book, browsing):
    expect.set_options(timeout=90_000)
    with browsing() as page:
        page.goto((book / "playground.html").as_uri())
        expect(page.get_by_text("Loading Python")).to_be_in_viewport()
        yield page


@pytest.fixture
def page(opened):
    """Return the page in its first state. Python stays loaded from one test to the next."""
    follow(opened, "")
    return opened


def settle(page):
    expect(page.locator("#frames")).to_have_attribute("aria-busy", "false")


def follow(page, state):
    page.evaluate("s => { history.replaceState(null, '', '#' + s); onhashchange() }", state)
    settle(page)


def drawn(page, side="a"):
    bursts = page.locator(f"#{side}-picture .burst")
    return [
        tuple(map(int, b.split(",")))
        for b in bursts.evaluate_all("all => all.map(b => b.dataset.placement)")
    ]


def type_sizes(page, sizes):
    page.get_by_label("Sizes").fill(" ".join(map(str, sizes)))
    settle(page)


def run_own(page, body):
    page.get_by_label("Your Python").fill(f"def my_packer(sizes, frame):\n    {body}")
    page.get_by_role("button", name="Run").click()
    expect(page.get_by_role("button", name="Run")).to_be_enabled()
    return page.inner_text("#own-error")


class TestFromDisk:
    def test_it_starts_with_obbp_on_the_papers_frame(self, page):
        packing = pack(map(int, page.get_by_label("Sizes").input_value().split()), PAPER)
        assert drawn(page) == list(packing.placements)
        expect(page.locator("#a-measures")).to_contain_text(f"Efficiency{packing.efficiency:.1%}")

    @pytest.mark.parametrize("packer", OFFERED)
    def test_every_packer_gives_the_librarys_placements(self, page, packer):
        page.get_by_label("Compare with").select_option(packer)
        for name in ("paper", "10mhz", "30x12"):
            frame = Frame.parse(name)
            sizes = Workload(load=1.5).draw(frame, seed=3)
            page.get_by_label("Frame", exact=True).select_option(name)
            type_sizes(page, sizes)
            assert drawn(page, "a") == list(pack(sizes, frame).placements)
            assert drawn(page, "b") == list(pack(sizes, frame, packer).placements)

    def test_a_link_brings_back_the_frame_the_options_and_the_step(self, page):
        page.get_by_label("Map repetition").select_option("4")
        page.get_by_label("Map room").select_option("kept")
        page.get_by_label("Compare with").select_option("eocsa")
        for side, option, value in (("a", "direction", "horizontal"), ("b", "admit", "true")):
            page.locator(f"#{side}-options summary").click()
            page.locator(f"#{side}-{option}").select_option(value)
        settle(page)
        page.get_by_role("button", name="Draw a random frame").click()
        settle(page)
        page.locator("#b-back").click(click_count=3)
        link = page.get_by_label("Link to this view").input_value()
        follow(page, "")
        follow(page, link.partition("#")[2])
        frame = Frame.preset("paper", repetition=4, map_room="kept")
        sizes = Workload(1.25, 0.5).draw(frame, index=1)
        assert drawn(page, "a") == list(pack(sizes, frame, direction="horizontal").placements)
        assert drawn(page, "b") == list(pack(sizes, frame, "eocsa", admit=True).placements)[:-2]

    def test_the_keyboard_steps_through_the_three_stages(self, page):
        page.locator("#a-first").press("Enter")
        assert drawn(page) == []
        for _ in range(3):
            page.keyboard.press("Tab")
        sentences = []
        for _ in range(int(page.locator("#a-step").get_attribute("max"))):
            page.keyboard.press("Enter")
            sentences.append(page.inner_text("#a-sentence").split(". ", 1)[1])
        openings = dict.fromkeys(" ".join(sentence.split()[:2]) for sentence in sentences)
        assert list(openings) == ["Stage I", "Stage II", "Stage III", "The frame"]

    @pytest.mark.parametrize("text", ["100 2.5", "-3", "<img src=x onerror=alert(1)>"])
    def test_bad_input_gets_the_librarys_message_and_keeps_the_picture(self, page, text):
        before = drawn(page)
        with pytest.raises(ValueError) as refusal:
            parse_bursts(text)
        type_sizes(page, [text])
        assert str(refusal.value) in page.inner_text("#error")
        assert drawn(page) == before and not page.locator("img").count()

    def test_a_link_stays_text_and_runs_no_code(self, page):
        state = {"a-packer": "os:abort", "frame": "<b>x</b>", "code": "print('It ran')"}
        follow(page, urlencode(state))
        notice = page.inner_text("#notice")
        assert "os:abort" in notice and "<b>x</b>" in notice and "has not been run" in notice
        assert page.get_by_label("Your Python").input_value() == state["code"]
        assert drawn(page) and not page.evaluate("own.isRunning")

    def test_a_packer_of_ones_own_is_stopped_checked_and_scored(self, page):
        page.get_by_label("Your Python").fill("while True: pass")
        page.get_by_role("button", name="Run").click()
        type_sizes(page, [4, 6])
        assert len(drawn(page)) == 2
        page.get_by_role("button", name="Stop").click()
        expect(page.locator("#own-status")).to_have_text("Stopped.")

        assert "covers the overhead" in run_own(page, "return [(0, 0, 0, 60, 28)]")
        assert "Line 2: ZeroDivisionError" in run_own(page, "1 / 0")
        assert "SystemExit" in run_own(page, "raise SystemExit")
        assert "SyntaxError" in run_own(page, "return (")
        assert run_own(page, "print('<i>'); return [(0, 0, 20, 60, 8)]") == ""
        assert page.inner_text("#own-printed").startswith("<i>")
        ours = [pack(Workload(1.25, 0.5).draw(PAPER, index=n), PAPER).efficiency for n in range(20)]
        rows = [row.split("\t") for row in page.locator("#scores tr").all_inner_texts()]
        assert rows[0][:2] == ["my_packer", f"{4 / PAPER.capacity(1):.1%}"]
        assert rows[1][::2] == ["obbp", f"{sum(ours) / 20:.1%}"]

    def test_it_fits_a_phone(self, page):
        page.set_viewport_size({"width": 360, "height": 700})
        follow(page, "b-packer=gsa")
        assert page.evaluate("document.documentElement.scrollWidth") <= 360


def test_it_works_from_a_folder_of_a_web_server(book, browsing):
    handler = partial(SimpleHTTPRequestHandler, directory=book.parent)
    with ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        Thread(target=server.serve_forever, daemon=True).start()
        site = f"http://127.0.0.1:{server.server_port}/{book.name}/"
        with browsing(site) as page:
            page.goto(f"{site}playground.html#sizes=100+88+48")
            expect(page.locator("#a-picture .burst")).to_have_count(3, timeout=90_000)
        server.shutdown()


@pytest.mark.parametrize(("npm", "reason"), [(None, "not installed"), ("false", "could not fetch")])
def test_without_the_runtime_there_is_a_still_picture(tmp_path, monkeypatch, capsys, npm, reason):
    found = npm and shutil.which(npm)
    monkeypatch.setattr(shutil, "which", lambda name: found)
    write_playground(ROOT, tmp_path)
    assert (
        reason in (tmp_path / "playground.html").read_text() and reason in capsys.readouterr().err
    )
    assert (tmp_path / "_static/playground/still.png").read_bytes().startswith(b"\x89PNG")


def test_another_runtime_than_the_pinned_one_fails_the_build(tmp_path, monkeypatch, program):
    program("npm")
    monkeypatch.setattr(runtime, "SHA256", os.urandom(32).hex())
    with pytest.raises(SystemExit, match="checksum"):
        write_playground(ROOT, tmp_path)
