"""The book's playground in a real browser, against the library that it claims to run."""

import json
import os
import re
import shutil
from collections import Counter
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from io import BytesIO, StringIO, TextIOWrapper
from threading import Thread
from urllib.parse import parse_qsl, urlencode

import pytest
from oracles import ROOT
from playwright.sync_api import expect

from obbp_core import Frame, Workload, pack
from obbp_core.model.frame import with_map_room
from obbp_core.model.space import why_unplaced
from obbp_core.obbp import select_sets, trace, why_passed_over
from obbp_lab.cli import main
from obbp_lab.experiment import compare_file
from obbp_lab.formats.typed import typed_sizes
from obbp_lab.packers.story import tell
from tools.book.playground import editor, runtime
from tools.book.playground.bridge import OFFERED
from tools.book.playground.build import write_playground
from tools.book.playground.lessons import LESSONS, link_for

pytestmark = pytest.mark.slow

PAPER = Frame.preset("paper")
KEPT = Frame.preset("paper", map_room="kept")
EXAMPLE = [4, 100, 12, 88, 24, 48, 8, 80, 84, 40]
WALLED = Workload(1.25, 0.5).draw(PAPER)
MANUAL = re.findall(r"```python\n(.*?)```", (ROOT / "docs/your_own.md").read_text("utf-8"), re.S)
# Presses Next to the end, and returns what the page shows at each step.
EVERY_STEP = """() => {
  const all = (query, read) => [...document.querySelectorAll(`#a-result ${query}`)].map(read);
  const numbers = (text) => text.split(",").map(Number);
  const steps = [];
  byId("a-first").click();
  for (let left = Number(byId("a-step").max); left >= 0; left--, byId("a-next").click()) {
    steps.push({
      kind: byId("a-view").dataset.kind,
      heading: byId("a-heading").firstChild.textContent,
      sentence: byId("a-sentence").textContent,
      queue: all(".group", (g) => [...g.querySelectorAll(".chip")].map((c) => +c.textContent)),
      cells: all("[data-cell]", (cell) => numbers(cell.dataset.cell)),
      sums: all("td[data-breadth]", (cell) => [+cell.dataset.breadth, +cell.textContent]),
      marked: all("thead th.heaviest", (cell) => +cell.textContent),
      bars: all(".bar", (bar) => +bar.dataset.length),
      chosen: all(".chosen", (bar) => +bar.dataset.length),
      taken: all("[data-taken]", (cell) => [...numbers(cell.dataset.cell), +cell.dataset.taken]),
      kept: all(".frame .kept", (run) => numbers(run.dataset.run)),
      keyed: !byId("a-kept").hidden,
      titles: all(".view thead th", (cell) => cell.textContent),
      stacks: all(".stack", (stack) => [+stack.dataset.breadth, stack.dataset.fate]),
      outlines: all(".host", (host) => numbers(host.dataset.rectangle)),
      rows: all(".view tbody tr", (row) => [...row.children].map((cell) => cell.textContent)),
      best: all(".view tr.best th", (cell) => cell.textContent),
      bottom: Math.max(...all(":is(.frame, .stepper, .telling, dl)",
        (part) => part.getBoundingClientRect().bottom + scrollY)),
      clipped: all(".scroller", (part) => part.scrollWidth > part.clientWidth).includes(true),
      width: document.documentElement.scrollWidth,
    });
  }
  return steps;
}"""
# Presses Next from the foot of each view, and returns the steps that leave a reason out of sight.
HIDDEN_REASONS = """() => {
  const isSeen = (part) => {
    const { left, right, top, bottom } = part.getBoundingClientRect();
    const at = (y) => document.elementFromPoint((left + right) / 2, y);
    return [top + 2, bottom - 2].every((y) => part.contains(at(y)));
  };
  const hidden = [];
  byId("a-first").click();
  for (let step = 1; step <= Number(byId("a-step").max); step++) {
    byId("a-result").scrollIntoView(false);
    byId("a-next").click();
    const parts = ["heading", "sentence", "picture", "next"].map((part) => byId(`a-${part}`));
    if (![...parts, ...byId("a-view").querySelectorAll("[data-taken]")].every(isSeen)) {
      hidden.push(step);
    }
  }
  return hidden;
}"""
FILL_STORAGE = """() => {
  for (let size = 2 ** 23, key = 0; size >= 1; ) {
    try { localStorage.setItem(key++, "x".repeat(size)); } catch { size /= 2; }
  }
}"""
REFUSE_STORAGE = "Object.defineProperty(window, 'localStorage', { get() { throw Error(); } })"
WARNS_ON_LEAVING = "!dispatchEvent(new Event('beforeunload', { cancelable: true }))"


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
    opened.set_viewport_size({"width": 1366, "height": 680})  # 768, less a browser's bars
    opened.evaluate("localStorage.clear()")
    follow(opened, "")
    return opened


@pytest.fixture
def new_tab(page):
    """Return a function that opens the page again, without Python, which is slow to load."""
    tabs = []

    def new_tab(first=""):
        tab = page.context.new_page()
        tabs.append(tab)
        tab.add_init_script(first)
        tab.route("**/runtime.js", lambda route: route.fulfill(body=""))
        tab.goto(page.url.partition("#")[0])
        expect(tab.get_by_role("button", name="Restore")).to_be_enabled()
        return tab

    yield new_tab
    for tab in tabs:
        tab.close()


@pytest.fixture
def command_gives(monkeypatch, capsys):
    def command_gives(command):
        """Return the JSON that a command of the form `echo … | obbp …` prints."""
        text, arguments = command.removeprefix("echo ").split(" | obbp ")
        monkeypatch.setattr("sys.stdin", TextIOWrapper(BytesIO(text.encode())))
        assert main([*arguments.split(), "--json"]) == 0
        return json.loads(capsys.readouterr().out)

    return command_gives


@pytest.fixture(scope="class")
def walled(opened):
    """Return every step of the frame whose map is walled in, as the page shows it."""
    opened.set_viewport_size({"width": 1366, "height": 680})
    follow(opened, urlencode(LESSONS["walled"].controls))
    return opened.evaluate(EVERY_STEP)


def of_kind(steps, kind):
    return [step for step in steps if step["kind"] == kind]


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


def type_on(page, letters):
    page.get_by_label("Your Python").press("ControlOrMeta+End")
    page.keyboard.type(letters)


def drafts(page):
    return page.locator("#drafts option:enabled").evaluate_all("all => all.map(o => o.value)")


def linked_code(page):
    """Return the code in the link, if any. The page must say whether there is some."""
    state = dict(parse_qsl(page.input_value("#link").partition("#")[2]))
    assert page.locator("#carried").is_visible() == ("code" in state)
    return state.get("code")


def run_own(page, body):
    return run_code(page, f"def my_packer(sizes, frame):\n    {body}")


def from_manual(function):
    return next(block for block in MANUAL if f"def {function}(" in block)


def scores(page):
    rows = (row.split("\t") for row in page.locator("#scores tr").all_inner_texts())
    return {name: shares for name, *shares in rows}


def run_code(page, code):
    page.get_by_label("Your Python").fill(code)
    page.get_by_role("button", name="Run").click()
    expect(page.get_by_role("button", name="Run")).to_be_enabled()
    return page.inner_text("#own-error")


class TestFromDisk:
    def test_it_opens_on_the_papers_example(self, page):
        packing = pack(EXAMPLE, PAPER)
        assert drawn(page) == list(packing.placements)
        expect(page.locator("#a-measures")).to_contain_text(f"Efficiency{packing.efficiency:.1%}")
        page.get_by_label("Sizes").fill("{4,100,12}")
        settle(page)
        assert drawn(page) == list(pack([4, 100, 12], PAPER).placements)
        assert page.get_by_label("Example").input_value() == "" == page.inner_text("#point")

    def test_stage_one_shows_the_queue_and_any_bursts_shapes(self, page, walled):
        prepacked = trace(WALLED, PAPER).prepacked
        groups = [[WALLED[b] for b in group] for group in (prepacked.admitted, prepacked.waiting)]
        assert walled[1]["queue"] == walled[2]["queue"] == groups
        follow(page, "sizes=4+87+12&a-step=1")
        page.locator("#a-view").get_by_role("button", name="87").click()
        shapes = page.locator("#a-view .shape").evaluate_all("a => a.map(s => s.dataset.shape)")
        assert shapes == ["22,4", "11,8", "8,11", "4,22"]  # §4.1c
        assert page.locator("#a-view .padding").count() == 4

    def test_stage_two_shows_each_matrix_column_and_set(self, walled):
        run = trace(WALLED, PAPER)
        remaining = list(run.prepacked.admitted)
        matrices, columns = (of_kind(walled, kind) for kind in ("OfMatrix", "Column"))
        for chosen in select_sets(run.prepacked):
            cells = Counter(s for burst in remaining for s in run.prepacked.shapes[WALLED[burst]])
            sums = Counter()
            for (height, width), bursts in cells.items():
                sums[width] += height * width * bursts
            matrix, heights, subset = matrices.pop(0), columns.pop(0), columns.pop(0)
            assert {(h, w): bursts for h, w, bursts in matrix["cells"]} == cells
            assert Counter(dict(matrix["sums"])) == sums and matrix["marked"] == [chosen.breadth]
            in_column = [h for h, w in cells.elements() if w == chosen.breadth]
            assert heights["bars"] == sorted(in_column, reverse=True)
            assert tuple(subset["chosen"]) == chosen.lengths
            assert heights["cells"] == subset["cells"] == matrix["cells"] and not heights["taken"]
            assert {(h, w): taken for h, w, _, taken in subset["taken"]} == Counter(
                (length, chosen.breadth) for length in chosen.lengths
            )
            remaining = [burst for burst in remaining if burst not in chosen.bursts]
        assert [matrix["cells"] for matrix in matrices] == [[]]

        stuffed = {placement.burst for placement in run.stairs.placements}
        _, *turns = of_kind(walled, "Stacks")
        fates = ["laid down" if s.bursts[0] in stuffed else "passed over" for s in run.stairs.sets]
        assert [turn["stacks"][at] for at, turn in enumerate(turns)] == [
            [each.breadth, fate] for each, fate in zip(run.stairs.sets, fates, strict=True)
        ]
        assert "passed over" in fates and "passed over" in turns[-1]["sentence"]

    def test_stage_three_shows_the_rectangles_and_the_winner(self, walled):
        moves = [move for move in trace(WALLED, PAPER).moves if move.placement]
        choices = [step for step in of_kind(walled, "Hosts") if step["best"]]
        for move, choice, ways in zip(moves, choices, of_kind(walled, "Ways"), strict=True):
            *_, height, width = move.placement
            assert choice["outlines"] == list(map(list, move.rectangles))
            spare = [r.slots - height * width for r in move.rectangles]
            assert [row[2] for row in choice["rows"]] == [
                "too small" if slots < 0 else str(slots) for slots in spare
            ]
            assert f"{ways['best'][0]} {move.host.height}×{move.host.width}" in choice["best"]
            assert ways["rows"][0][1] == f"{height}×{width}"

    def test_each_burst_left_out_has_its_reason_and_the_wall_its_step(self, walled):
        shown = [(why, int(s)) for why, sizes in walled[-1]["rows"] for s in sizes.split(",")]
        reasons = why_passed_over(trace(WALLED, PAPER))
        assert walled[-1]["titles"][0] == "Reason at its turn"
        assert sorted(shown) == sorted((why, WALLED[burst]) for burst, why in reasons.items())
        assert sum("walls the map in" in step["sentence"] for step in walled) == 1

    def test_another_packers_reasons_are_those_of_the_finished_frame(self, page):
        follow(page, urlencode(LESSONS["walled"].controls | {"a-packer": "eocsa"}))
        heading, *reasons = page.locator("#a-view th:first-child").all_inner_texts()
        assert heading == "Reason in the finished frame"
        assert set(reasons) == set(why_unplaced(pack(WALLED, PAPER, "eocsa", admit=True)).values())

    def test_the_slots_that_are_kept_for_the_map_are_marked(self, page):
        follow(page, "sizes=37+68+17+46+16+20+13&frame=5mhz")
        story = tell([37, 68, 17, 46, 16, 20, 13], Frame.preset("5mhz"), "obbp")
        kept = [list(map(list, step.kept)) for step in story.steps]
        assert any(kept) and not all(kept)
        shown = [(step["kept"], step["keyed"]) for step in page.evaluate(EVERY_STEP)]
        assert shown == [(runs, bool(runs)) for runs in kept]

    def test_the_words_fit_the_frame(self, page):
        follow(page, "sizes=84&a-step=2")
        assert "27" in page.inner_text("#a-view .why")
        follow(page, "sizes=100+88+48+87+300+61&frame=30x12")
        assert not [s for s in page.evaluate(EVERY_STEP) if re.search(r"\bmap\b", s["sentence"])]

    def test_a_heading_names_what_differs_from_the_packers_defaults(self, page):
        def headings(state):
            follow(page, f"sizes=4&{state}")
            return page.locator(".side h2:visible").all_inner_texts()

        assert headings("a-packer=eocsa") == ["eocsa, admit=true"]
        assert "More settings" in page.inner_text("#terms")
        assert headings("a-packer=eocsa&a-admit=false") == ["eocsa"]
        assert headings("b-packer=obbp&b-prefer=most") == ["obbp", "obbp, prefer=most"]
        assert headings("room=kept&repetition=4") == ["obbp (map room kept, repetition 4)"]

    def test_each_named_frame_shows_what_it_says(self, page):
        def measures(lesson, side="a"):
            page.get_by_label("Example").select_option(lesson)
            settle(page)
            assert page.inner_text("#point") == LESSONS[lesson].point
            text = page.inner_text(f"#{side}-measures")
            return {name: float(n) for name, n in re.findall(r"([A-Z][a-z ]+)\s+([\d.]+)", text)}

        assert measures("full")["Free slots"] == 0
        assert measures("hurts", "b")["Bursts placed"] == 7 > measures("hurts")["Bursts placed"]
        assert measures("walled")["Free slots"] == 56
        page.get_by_text("More settings", exact=True).evaluate("s => s.parentNode.open = true")
        page.get_by_label("Map room").select_option("kept")
        settle(page)
        assert [WALLED[burst] for burst, *_ in drawn(page)].count(1) == WALLED.count(1)

    def test_play_starts_from_the_beginning_pauses_and_ends(self, page):
        follow(page, "sizes=4&a-packer=gsa")
        page.get_by_role("button", name="Play").click()
        assert drawn(page) == []
        page.get_by_role("button", name="Pause").click()
        page.get_by_role("button", name="Play").click()
        expect(page.locator("#a-heading")).to_contain_text("The result")
        expect(page.get_by_role("button", name="Play")).to_be_visible()

    def test_side_by_side_the_terms_are_those_of_obbp_compare(self, page):
        follow(page, urlencode({"sizes": " ".join(map(str, WALLED)), "b-packer": "eocsa"}))
        league = compare_file(StringIO(str(WALLED)), ["obbp", "eocsa"])
        for side, row in zip("ab", league.itertuples(), strict=True):
            expect(page.locator(f"#{side}-measures")).to_contain_text(
                f"Served in order{row.served_in_order:.1%}Goodput{row.goodput:.1%}"
            )
        assert "terms are equal" in page.inner_text("#terms")

    @pytest.mark.parametrize(
        "state",
        [
            "b-packer=eocsa",
            "frame=10mhz&repetition=2&room=columns&a-prefer=most&b-packer=gsa&b-order=size",
            "frame=30x12&a-packer=ocsa",
        ],
    )
    def test_the_commands_give_what_the_page_shows(self, page, command_gives, state):
        follow(page, f"{urlencode(LESSONS['walled'].controls)}&{state}")
        sides = "ab" if "b-packer" in state else "a"
        commands = page.locator("#commands pre").all_inner_texts()
        for side, command in zip(sides, commands, strict=True):
            result = command_gives(command)
            fields = ("burst", "row", "column", "height", "width")
            placements = [tuple(p[field] for field in fields) for p in result["placements"]]
            assert sorted(drawn(page, side)) == placements
            assert f"{result['efficiency']:.1%}" == page.inner_text(f"#{side}-measures dd")

    @pytest.mark.parametrize("text", ["0 4 0 12", "slots,priority\n4,2\n0,\n12,1"])
    def test_bursts_have_the_numbers_that_obbp_pack_gives_them(self, page, command_gives, text):
        type_sizes(page, [text])
        titles = page.locator("#a-picture title").all_text_contents()
        placements = command_gives(f"echo {text} | obbp pack -")["placements"]
        assert sorted(title.partition(",")[0] for title in titles) == [
            f"Burst {each['burst']}: size {each['slots']}" for each in placements
        ]

    def test_only_a_burst_with_more_slots_than_the_frame_is_called_larger(self, page):
        type_sizes(page, [1590, 1681, 5])
        within, beyond = page.locator("#a-view tbody tr").all_inner_texts()
        assert f"{60 * 26:,} slots" in within  # the preamble and the maps spoil two columns
        assert beyond == "larger than the frame\t1681"

    @pytest.mark.parametrize("packer", OFFERED)
    def test_every_packer_gives_the_librarys_placements(self, page, packer):
        page.get_by_label("Compare with").select_option(packer)
        admit = {} if packer in ("obbp", "best-fit") else {"admit": True}
        for name in ("paper", "10mhz", "30x12"):
            frame = with_map_room(Frame.parse(name), "kept")
            sizes = Workload(load=1.5).draw(frame, seed=3)
            page.get_by_label("Frame", exact=True).select_option(name)
            type_sizes(page, sizes)
            assert drawn(page, "a") == list(pack(sizes, frame).placements)
            assert drawn(page, "b") == list(pack(sizes, frame, packer, **admit).placements)

    def test_a_link_brings_back_the_frame_the_options_and_the_step(self, page):
        page.get_by_text("More settings", exact=True).evaluate("s => s.parentNode.open = true")
        page.get_by_label("Map repetition").select_option("4")
        page.get_by_label("Map room").select_option("grows")
        page.get_by_label("Compare with").select_option("eocsa")
        for side, option, value in (("a", "direction", "horizontal"), ("b", "admit", "false")):
            page.locator(f"#{side}-{option}").select_option(value)
        settle(page)
        page.get_by_label("Load").fill("1,25")
        page.get_by_role("button", name="Draw a random frame").click()
        settle(page)
        page.locator("#b-back").click(click_count=3)
        link = page.get_by_label("Link to this view").input_value()
        follow(page, "")
        follow(page, link.partition("#")[2])
        frame = Frame.preset("paper", repetition=4)
        sizes = Workload(1.25, 0.5).draw(frame, index=1)
        assert drawn(page, "a") == list(pack(sizes, frame, direction="horizontal").placements)
        assert drawn(page, "b") == list(pack(sizes, frame, "eocsa").placements)[:-2]
        assert "not equal" in page.inner_text("#terms")

    def test_a_link_without_sizes_keeps_the_frame_that_it_was_made_on(self, page):
        follow(page, "a-prefer=most")
        assert drawn(page) == list(pack(WALLED, PAPER, prefer="most").placements)

    def test_a_step_in_best_fits_links_counts_placements(self, page):
        follow(page, "sizes=100+100+4&frame=5mhz&a-packer=best-fit&a-step=2")
        assert len(drawn(page)) == 2 and "next burst" in page.inner_text("#a-heading")
        page.locator("#a-back").click()
        heading = page.inner_text("#a-heading")
        follow(page, page.get_by_label("Link to this view").input_value().partition("#")[2])
        assert page.inner_text("#a-heading") == heading and "left out" in heading

    def test_the_keyboard_steps_through_the_three_stages(self, page):
        page.locator("#a-first").press("Enter")
        assert drawn(page) == []
        for _ in range(3):
            page.keyboard.press("Tab")
        stages = []
        for _ in range(int(page.locator("#a-step").get_attribute("max"))):
            page.keyboard.press("Enter")
            stages.append(re.split("[:\n]", page.inner_text("#a-heading"))[0])
        assert list(dict.fromkeys(stages)) == ["Stage I", "Stage II", "Stage III", "The result"]

    @pytest.mark.parametrize("text", ["100 2.5", "{4,a,12}", "{}", "<img src=x onerror=alert(1)>"])
    def test_bad_input_gets_the_librarys_message_and_dims_the_picture(self, page, text):
        before = drawn(page)
        with pytest.raises(ValueError) as refusal:
            typed_sizes(text)
        type_sizes(page, [text])
        assert str(refusal.value) in page.inner_text("#error")
        assert drawn(page) == before and not page.locator("img").count()
        expect(page.locator("#a-result")).to_have_css("opacity", "0.35")
        type_sizes(page, [4])
        expect(page.locator("#a-result")).to_have_css("opacity", "1")
        expect(page.locator("#error")).to_be_hidden()

    def test_a_message_names_no_flag_and_goes_once_it_is_mended(self, page):
        type_sizes(page, ["id,bytes\na,100"])
        assert "needs 'mcs'" in page.inner_text("#error") and "--" not in page.inner_text("main")
        type_sizes(page, [4])
        page.get_by_label("Load").fill("lots")
        page.get_by_role("button", name="Draw a random frame").click()
        expect(page.locator("#draw-error")).to_contain_text("load")
        page.get_by_label("Load").fill("1")
        expect(page.locator("#draw-error")).to_be_hidden()

    def test_a_link_stays_text_and_runs_no_code(self, page):
        state = {"a-packer": "os:abort", "frame": "<b>x</b>", "code": "print('It ran')"}
        follow(page, urlencode(state))
        notice = page.inner_text("#notice")
        assert "os:abort" in notice and "<b>x</b>" in notice and "has not been run" in notice
        assert page.get_by_label("Your Python").input_value() == state["code"]
        assert drawn(page) and not page.evaluate("own.isRunning")
        assert linked_code(page) == state["code"]

    def test_a_packer_of_ones_own_is_stopped_checked_and_scored(self, page):
        page.get_by_label("Your Python").fill("print('So far')\nwhile True: pass")
        page.get_by_role("button", name="Run").click()
        type_sizes(page, [4, 6])
        assert len(drawn(page)) == 2
        expect(page.locator("#own-printed")).to_have_text("So far")
        page.get_by_role("button", name="Stop").click()
        expect(page.locator("#own-status")).to_have_text("Stopped.")
        expect(page.locator("#own-printed")).to_have_text("So far")

        assert "covers the overhead" in run_own(page, "return [(0, 0, 0, 60, 28)]")
        assert "Line 2: ZeroDivisionError" in run_own(page, "1 / 0")
        assert "SystemExit" in run_own(page, "raise SystemExit")
        assert "SyntaxError" in run_own(page, "return (")
        page.get_by_label("Your Python").fill("")
        expect(page.locator("#own-error")).to_be_hidden()
        assert run_own(page, "print('<i>'); return [(0, 0, 20, 60, 8)]") == ""
        assert page.inner_text("#own-printed").startswith("<i>")
        ours = [pack(Workload(1.25, 0.5).draw(KEPT, index=n), KEPT).efficiency for n in range(20)]
        assert scores(page)["my_packer"][0] == f"{4 / PAPER.capacity(1):.1%}"
        assert scores(page)["obbp"][1] == f"{sum(ours) / 20:.1%}"
        expect(page.locator("#own-result")).to_have_css("opacity", "1")
        type_sizes(page, [5])
        expect(page.locator("#own-result")).to_have_css("opacity", "0.35")

    def test_a_packer_that_calls_eocsa_ties_with_it_until_it_is_edited(self, page, command_gives):
        run_own(page, "from obbp_core import pack; return pack(sizes, frame, 'eocsa')")
        rows = scores(page)
        assert rows["my_packer"] == rows["eocsa"] != rows["eocsa, admit=true"]
        assert "equal" not in page.inner_text("#own-terms")
        assert "Every packing is valid" in page.inner_text("#own-status")
        assert (
            rows["obbp"][0] == f"{command_gives(page.inner_text('#own-command'))['efficiency']:.1%}"
        )
        assert "eocsa" in linked_code(page)
        page.get_by_label("Your Python").press("Enter")
        assert "valid" not in page.inner_text("#own-status")
        assert linked_code(page) is None
        follow(page, "sizes=4&b-packer=gsa")
        assert "eocsa" in page.get_by_label("Your Python").input_value() and not linked_code(page)

    def test_the_manuals_packers_run_as_they_are_pasted(self, page):
        columns = from_manual("columns")
        for name, code in [
            ("packer", from_manual("any_width")),
            ("columns", (ROOT / "examples/my_packer.py").read_text("utf-8")),
            ("shuffled", columns + from_manual("shuffled")),
            ("columns", f"{columns}def helper(size, rows): pass"),
            ("my_packer", f"def my_packer(bursts, grid): return []\n{columns}"),
        ]:
            assert run_code(page, code) == ""
            assert f"ran {name}(" in page.inner_text("#own-status") and name in scores(page)
        assert "must define" in run_code(page, "from obbp_core import pack")

    def test_the_editor_indents_numbers_its_lines_and_can_be_left(self, page):
        code = page.get_by_label("Your Python")
        example = code.input_value()
        code.fill("if 1:")
        for key in ("Enter", "a", "Enter", "Tab", "b", "Enter", "Shift+Tab", "c"):
            page.keyboard.press(key)
        typed = "if 1:\n    a\n        b\n    c"
        assert code.input_value() == typed
        assert page.locator(".show-line-numbers .pce-line").count() == 4
        for key in ("Escape", "Tab"):
            page.keyboard.press(key)
        expect(page.get_by_role("button", name="Run")).to_be_focused()
        page.get_by_role("button", name="Restore the example").click()
        assert code.input_value() == example
        code.press("ControlOrMeta+z")
        assert code.input_value() == typed

    def test_no_tab_link_or_button_loses_a_draft(self, page, new_tab):
        page.evaluate("localStorage['obbp-playground-code'] = 'old'")  # as it was released
        follow(page, "")
        older, newer = page, new_tab()
        type_on(newer, " newer")
        type_on(older, " older")
        older.get_by_role("button", name="Restore").click()
        newer.get_by_label("Your Python").fill("pasted")
        follow(newer, "code=theirs")
        newer.get_by_role("button", name="Restore").click()
        follow(newer, "code=theirs")
        type_on(newer, "!")
        newer.reload()
        assert drafts(newer) == ["theirs!", "pasted", "old older", "old newer", "old"]
        newer.get_by_label("Kept in this browser").select_option("old newer")
        expect(newer.locator("#edited-code")).to_have_value("old newer")
        newer.on("dialog", lambda dialog: dialog.accept())
        newer.get_by_role("button", name="Delete").click()
        assert drafts(newer) == ["theirs!", "pasted", "old older", "old"]

    def test_full_storage_keeps_the_last_version_until_there_is_room(self, page):
        page.get_by_label("Your Python").fill("mine")
        page.evaluate(FILL_STORAGE)
        type_on(page, " too")
        assert page.is_visible("#unkept") and page.evaluate(WARNS_ON_LEAVING)
        assert page.evaluate("Object.values(localStorage).includes('mine')")
        page.evaluate("for (let key = 0; key < 99; key++) localStorage.removeItem(key)")
        type_on(page, "!")
        assert page.is_hidden("#unkept") and not page.evaluate(WARNS_ON_LEAVING)
        assert page.evaluate("Object.values(localStorage)") == ["mine too!"]

    def test_without_storage_a_draft_lasts_as_long_as_the_page(self, new_tab):
        tab = new_tab(first=REFUSE_STORAGE)
        tab.get_by_label("Your Python").fill("mine")
        type_on(tab, "!")
        follow(tab, "code=theirs")
        tab.get_by_role("button", name="Restore").click()
        assert drafts(tab) == ["mine!"]
        assert tab.is_visible("#unkept") and tab.evaluate(WARNS_ON_LEAVING)

    def test_on_a_laptop_every_step_is_on_the_first_screen(self, page, walled):
        steps = [*walled, *page.evaluate(EVERY_STEP)]
        follow(page, urlencode(LESSONS["hurts"].controls))
        steps += page.evaluate(EVERY_STEP)
        assert max(step["bottom"] for step in steps) <= 680
        assert not any(step["clipped"] for step in steps)

    def test_on_a_phone_the_picture_stays_in_sight(self, page):
        page.set_viewport_size({"width": 360, "height": 640})
        follow(page, urlencode(LESSONS["walled"].controls | {"b-packer": "gsa"}))
        assert max(step["width"] for step in page.evaluate(EVERY_STEP)) <= 360
        page.locator("#a-step").fill("3")
        page.locator("#a-view small").evaluate("key => key.scrollIntoView(false)")
        for part in ("picture", "next"):
            expect(page.locator(f"#a-{part}")).to_be_in_viewport(ratio=0.99)
        page.locator("#a-step").fill("5")
        assert page.locator("#a-view .bar").last.bounding_box()["x"] < 360

    def test_on_a_phone_the_focus_stays_clear_of_the_pinned_frame(self, page):
        page.set_viewport_size({"width": 360, "height": 640})
        follow(page, urlencode(LESSONS["walled"].controls | {"a-step": "2"}))
        page.locator("#a-view button").first.evaluate("chip => chip.scrollIntoView()")
        page.locator("#a-play").press("Tab")
        board = page.locator("#a-result .board").bounding_box()
        assert page.locator("#a-view :focus").bounding_box()["y"] >= board["y"] + board["height"]

    def test_on_a_phone_each_new_reason_is_in_sight(self, page):
        for width, height in ((390, 720), (720, 390), (844, 390)):
            page.set_viewport_size({"width": width, "height": height})
            assert page.evaluate(HIDDEN_REASONS) == []


def test_it_works_from_a_web_server_and_keeps_the_code_between_visits(book, browsing):
    handler = partial(SimpleHTTPRequestHandler, directory=book.parent)
    with ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        Thread(target=server.serve_forever, daemon=True).start()
        site = f"http://127.0.0.1:{server.server_port}/{book.name}/"
        with browsing(site) as page:
            page.goto(f"{site}playground.html#sizes=100+88+48")
            expect(page.locator("#a-picture .burst")).to_have_count(3, timeout=90_000)
            page.get_by_label("Your Python").fill("# mine")
            page.goto("about:blank")
            page.route("**/runtime.js", lambda route: route.fulfill(body=""))  # it is slow to load
            page.goto(f"{site}playground.html")
            expect(page.locator("#edited-code")).to_have_value("# mine")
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


@pytest.mark.parametrize("package", [runtime, editor])
def test_another_package_than_the_pinned_one_fails_the_build(monkeypatch, program, package):
    program("npm")
    monkeypatch.setattr(package, "SHA256", os.urandom(32).hex())
    with pytest.raises(SystemExit, match="checksum"):
        package.fetch()


def test_a_notebooks_link_has_its_sizes_or_else_its_random_frame():
    random = {"frame": "paper", "load": 1.25, "bsr": 0.5, "seed": 0, "index": 0}
    for sizes, linked in (([], Workload(1.25, 0.5).draw(PAPER, 0, 0)), ([4, 6], [4, 6])):
        state = dict(parse_qsl(link_for("05_obbp", random | {"sizes": sizes})))
        assert state["sizes"] == " ".join(map(str, linked))
