import json
import os
import secrets
import shutil
import subprocess
import sys

import psutil
import pytest
from oracles import ROOT
from playwright.sync_api import expect, sync_playwright
from processes import wait_until

from obbp_lab.packers import PACKERS
from obbp_lab.teaching.playground import Playground


def test_a_bad_entry_shows_a_message_as_text_and_keeps_the_picture():
    playground = Playground([100, 88])
    before = bytes(playground.picture.value)
    playground.sizes.value = "100 <i>"
    assert "must be a whole number" in playground.message.value
    assert "<i>" not in playground.message.value
    assert playground._repr_mimebundle_()["image/png"] == before


def test_drawing_random_sizes_for_a_bad_frame_shows_a_message_and_keeps_the_sizes():
    playground = Playground([100, 88], frame="no such frame")
    playground.message.value = ""
    playground.draw.click()
    assert "Cannot pack this" in playground.message.value
    assert playground.sizes.value == "100 88"

    playground.frame.value = "paper"
    playground.draw.click()
    assert playground.sizes.value != "100 88"


def test_it_gives_the_reason_for_each_step_and_each_burst_left_out():
    playground = Playground([4, 100, 12, 88, 24, 48, 8, 80, 84, 40, 9000])
    assert playground.message.value == "Left out, larger than the frame: 9000."
    playground.step.value = 3
    assert "Column 4 has the largest sum, 488" in playground.account.value


@pytest.mark.needs("numba", "ortools")
def test_every_packer_and_random_sizes():
    playground = Playground([10, 9, 7], "5mhz")
    for name in PACKERS:
        playground.algorithm.value = name
        assert playground.message.value == "Sizes left out: none."
    playground.draw.click()
    assert playground.sizes.value != "10 9 7" and playground.step.value == playground.step.max


@pytest.fixture
def lab(tmp_path):
    """Return the address of notebook 10 in a JupyterLab of its own, on loopback."""
    shutil.copy(ROOT / "notebooks/10_playground.ipynb", tmp_path)
    settings = tmp_path / "JUPYTER_CONFIG_DIR/lab/user-settings/@jupyterlab/apputils-extension"
    settings.mkdir(parents=True)
    (settings / "notification.jupyterlab-settings").write_text('{"fetchNews": "false"}')
    folders = ("JUPYTER_CONFIG_DIR", "JUPYTER_DATA_DIR", "JUPYTER_RUNTIME_DIR", "IPYTHONDIR")
    token = secrets.token_hex()
    environment = os.environ | {name: str(tmp_path / name) for name in folders}
    environment["JUPYTER_TOKEN"] = token
    command = [sys.executable, "-m", "jupyterlab", "--no-browser", "--allow-root"]
    command += ["--ip=127.0.0.1", "--port=0", "--LabApp.expose_app_in_browser=True"]
    command += [  # so that it asks no other host for news, updates or extensions
        "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
        "--LabApp.extension_manager=readonly",
    ]
    server = psutil.Popen(command, cwd=tmp_path, env=environment, stdin=subprocess.DEVNULL)
    try:
        file = wait_until(lambda: next(tmp_path.glob("*/jpserver-*.json"), None))
        wait_until(lambda: file.read_text().endswith("}"))
        port = json.loads(file.read_text())["port"]
        yield f"http://127.0.0.1:{port}/lab/tree/10_playground.ipynb?token={token}"
    finally:
        for process in [*server.children(recursive=True), server]:
            process.kill()
        server.wait()


@pytest.mark.slow
def test_in_jupyterlab_a_control_changes_the_picture(program, lab, tmp_path):
    expect.set_options(timeout=120_000)
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=program("chromium"))
        page = browser.new_page(viewport={"width": 1500, "height": 2000})
        page.set_default_timeout(120_000)
        page.goto(lab)
        page.wait_for_function(
            "window.jupyterapp?.shell.currentWidget?.sessionContext?.kernelDisplayStatus == 'idle'"
        )
        page.evaluate("jupyterapp.commands.execute('notebook:run-all-cells')")
        picture = page.locator("img.widget-image")

        def shown():
            expect(picture).to_have_js_property("complete", True)
            return picture.evaluate(
                "async i => new Uint8Array(await (await fetch(i.src)).arrayBuffer()).join()"
            )

        seen = {shown()}
        for act in (
            lambda: page.get_by_role("button", name="Back", exact=True).click(),
            lambda: page.get_by_label("Packer").select_option("best-fit"),
        ):
            address = picture.get_attribute("src")
            act()
            expect(picture).not_to_have_attribute("src", address)
            seen.add(shown())
        assert len(seen) == 3

        page.get_by_label("Sizes", exact=True).fill("100 2.5")
        page.keyboard.press("Tab")
        expect(page.get_by_text("Cannot pack this: line 1")).to_be_visible()
        expect(page.get_by_text("Traceback")).to_have_count(0)
        page.screenshot(path=tmp_path / "playground.png")
        browser.close()
