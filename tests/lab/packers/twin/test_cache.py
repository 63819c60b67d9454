"""The cache of compiled code is only ever a help. A tiny kernel stands for the real ones."""

import os
import subprocess
import sys

import pytest

from obbp_lab.packers.compiled.cache import Cache

pytest.importorskip("numba")

FILES = {
    "helper.py": "from obbp_lab.packers.compiled.compiling import inner\n"
    "@inner\ndef twice(n):\n    return 2 * n\n",
    "way_in.py": "from obbp_lab.packers.compiled.compiling import entry\n"
    "from kernel.helper import twice\n"
    "@entry('a toy')\ndef run(n):\n    return twice(n) + 1\n",
}
ONCE = "obbp: Compiling a toy. This happens once.\n"


@pytest.fixture
def start(tmp_path):
    (tmp_path / "kernel").mkdir()
    for name, text in FILES.items():
        (tmp_path / "kernel" / name).write_text(text)

    def start(before="", **environment):
        program = f"{before}\nfrom kernel.way_in import run\n"
        program += "print(run(20), 'loaded' if run.code.stats.cache_hits else 'compiled')"
        settings = os.environ | {"NUMBA_CACHE_DIR": "cache", "PYTHONDONTWRITEBYTECODE": "1"}
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
        command = [sys.executable, "-c", program]
        return subprocess.Popen(command, cwd=tmp_path, env=settings | environment, **pipes)

    return start


def test_processes_that_start_together_compile_once_and_outside_the_installation(start, tmp_path):
    results = sorted(process.communicate() for process in [start() for _ in range(3)])
    assert results == [("41 compiled\n", ONCE), ("41 loaded\n", ""), ("41 loaded\n", "")]
    assert sorted(path.name for path in (tmp_path / "kernel").iterdir()) == list(FILES)


@pytest.mark.parametrize("pattern", ["*.nbi", "*.nbc"])
def test_a_damaged_file_is_compiled_again(pattern, start, tmp_path):
    start().communicate()
    (file,) = (tmp_path / "cache").rglob(pattern)
    file.write_bytes(file.read_bytes()[: 0 if pattern == "*.nbi" else -100])
    assert start().communicate() == ("41 compiled\n", ONCE)
    assert start().communicate() == ("41 loaded\n", "")


@pytest.mark.skipif(os.name != "posix", reason="it needs a limit on the size of files")
def test_a_full_disk(start):
    full = "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (1500, 1500))"
    assert start(full).communicate() == ("41 compiled\n", ONCE)
    assert start().communicate() == ("41 compiled\n", ONCE)


def test_no_folder_can_be_written(start):
    output, notice = start("import os; os.access = lambda *_, **__: False").communicate()
    assert output == "41 compiled\n" and "in each process" in notice


def test_with_the_compiler_turned_off_the_message_says_so(start):
    _, error = start(NUMBA_DISABLE_JIT="1").communicate()
    assert "need numba's compiler, which NUMBA_DISABLE_JIT has turned off" in error


def test_a_change_to_any_source_is_a_new_cache(start, tmp_path):
    names = {Cache(tmp_path / "kernel").name}
    for source in (tmp_path / "kernel").iterdir():
        source.write_bytes(source.read_bytes() + b"\n")
        names.add(Cache(tmp_path / "kernel").name)
    assert len(names) == len(FILES) + 1


def test_another_processor_has_a_cache_of_its_own(start, tmp_path, monkeypatch):
    start().communicate()
    assert start(NUMBA_CPU_NAME="generic").communicate() == ("41 compiled\n", ONCE)
    ours = Cache(tmp_path / "kernel").name
    monkeypatch.setattr("llvmlite.binding.get_host_cpu_name", lambda: "another")
    assert Cache(tmp_path / "kernel").name != ours


def test_a_large_job_goes_on_in_plain_python_if_llvm_will_not_load(tmp_path):
    (tmp_path / "llvmlite.py").write_text("raise OSError('cannot load libllvmlite.so')")
    program = """
from obbp_core import Frame, pack, pack_many
from obbp_lab.packers.twin import choice
choice.BURSTS_TO_LOAD = choice.BURSTS_TO_COMPILE = 1
print(pack_many([[4, 6]] * 5, Frame(4, 4)).payload_slots.sum())
pack([4], Frame(4, 4), "strips")
"""
    done = subprocess.run(
        [sys.executable, "-c", program], cwd=tmp_path, capture_output=True, text=True
    )
    assert (
        done.stdout == "50\n" and "need numba, which did not load" in done.stderr.splitlines()[-1]
    )
