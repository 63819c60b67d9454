"""Writing over a file does what a shell's `>` does, but is all or nothing."""

import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest

from obbp_lab._support.writing import write_whole

pytestmark = pytest.mark.skipif(os.name != "posix", reason="links, modes and pipes of Unix")


@pytest.fixture
def old(tmp_path):
    (tmp_path / "old").write_text("before")
    return tmp_path / "old"


def test_the_mode_is_kept_and_a_new_file_follows_the_umask(old):
    old.chmod(0o640)
    write_whole(old, "after")
    assert old.stat().st_mode & 0o777 == 0o640
    new, usual = old.with_name("n" * 250), old.with_name("usual")
    write_whole(new, "")
    usual.write_text("")
    assert new.stat().st_mode == usual.stat().st_mode


@pytest.mark.parametrize("link", ["symlink_to", "hardlink_to"])
def test_a_link_is_written_through(old, link):
    getattr(old.with_name("link"), link)(old)
    write_whole(old.with_name("link"), "new")
    assert old.read_text() == "new" and old.samefile(old.with_name("link"))


def test_a_pipe_stays_a_pipe(tmp_path):
    os.mkfifo(pipe := tmp_path / "pipe")
    with ThreadPoolExecutor(1) as thread:
        thread.submit(write_whole, pipe, "through")
        assert pipe.read_text() == "through" and pipe.is_fifo()


def test_a_file_that_may_not_be_written_is_left(old, monkeypatch):
    monkeypatch.setattr(os, "access", lambda *_: False)  # root may write to anything
    with pytest.raises(PermissionError, match="old"):
        write_whole(old, "after")
    assert old.read_text() == "before"


@pytest.mark.parametrize("linked", [False, True])
def test_a_write_that_fails_half_way_changes_nothing(old, linked):
    if linked:
        old.with_name("link").hardlink_to(old)
    code = (
        "import pathlib, resource, sys; from obbp_lab._support.writing import write_whole;"
        "resource.setrlimit(resource.RLIMIT_FSIZE, (100, 100));"
        "write_whole(pathlib.Path(sys.argv[1]), 'x' * 100_000)"
    )
    result = subprocess.run([sys.executable, "-c", code, old], capture_output=True, text=True)
    assert "File too large" in result.stderr
    assert old.read_text() == "before" and len(list(old.parent.iterdir())) == 1 + linked


def test_standard_output_as_a_file(tmp_path):
    command = [sys.executable, "-m", "obbp_core", "pack", "-", "--csv", "/dev/stdout"]
    with (tmp_path / "all").open("w") as file:
        subprocess.run(command, input=b"4", stdout=file, check=True)
    text = (tmp_path / "all").read_text()
    assert text.startswith("Frame: 1 of 1") and "frame,burst,id" in text
