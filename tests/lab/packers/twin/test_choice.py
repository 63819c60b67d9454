"""Who gets the twin, and who never waits for it."""

import os
import subprocess
import sys

import pytest
from oracles import ROOT

from obbp_core import Frame
from obbp_lab.experiment import sweep
from obbp_lab.packers.twin import choice

WITHOUT_NUMBA = "import sys; sys.modules['numba'] = None\n"
TURNED_OFF = "import os; os.environ['NUMBA_DISABLE_JIT'] = '1'\n"
WITHOUT_AN_INTERNAL = """
from numba.core.dispatcher import _DispatcherBase
del _DispatcherBase.get_call_template
"""
FAILING_COMPILER = """
from numba.core import dispatcher, errors
def fail(*_):
    raise errors.TypingError("\\x1b[1mno way\\nand pages more")
dispatcher.Dispatcher.compile = fail
"""
NEEDS_NUMBA = pytest.mark.needs("numba")
OTHER_CALLERS = """
from obbp_core import pack, pack_many
from obbp_lab.packers.twin.next_frame import pack_next
print(pack_many([[4, 6]] * 5, Frame(4, 4)).payload_slots.sum())
print(pack_next([4, 6], Frame(4, 4), "obbp", {}).payload_slots)
try:
    pack([4], Frame(4, 4), "strips")
except ImportError as error:
    print(error)
"""
SWEEP = """
from obbp_core import Frame
from obbp_lab.experiment import sweep
print(sweep("obbp", Frame.preset("5mhz"), frames=30)["payload"].sum())
"""


def run(program, **environment):
    settings = {k: v for k, v in os.environ.items() if k != "OBBP_TWIN"} | environment
    command = [sys.executable, "-c", program]
    return subprocess.run(command, env=settings, text=True, capture_output=True, check=True)


def test_small_jobs_and_single_frames_load_no_compiler():
    program = f"""
import sys
from obbp_core import Frame, pack, pack_many
from obbp_lab.cli import main
from obbp_lab.scheduler import Scheduler
pack([1] * 50_000, Frame(9, 9))
pack_many([[4, 5]] * 100, Frame(9, 9))
Scheduler([], Frame(9, 9)).send_frame()
main(["pack", {str(ROOT / "examples/bursts.csv")!r}])
{SWEEP}
assert "numba" not in sys.modules
"""
    assert run(program).stderr == ""


@pytest.mark.parametrize(
    ("cached", "price"), [(True, choice.BURSTS_TO_LOAD), (False, choice.BURSTS_TO_COMPILE)]
)
def test_it_is_used_once_plain_python_would_have_cost_as_much(cached, price, monkeypatch):
    monkeypatch.delenv("OBBP_TWIN", raising=False)
    monkeypatch.setattr(choice, "_is_cached", lambda: cached)
    monkeypatch.setattr(choice, "has_numba", lambda: True)
    monkeypatch.setattr(choice, "_loads", lambda: True)
    monkeypatch.setattr(choice, "_bursts_so_far", 0)
    assert [choice.pays(price / 4) for _ in range(5)] == [False, False, False, True, True]
    monkeypatch.setattr(choice, "_bursts_so_far", 0)
    assert choice.pays(price)


@pytest.mark.parametrize(
    ("before", "cause"),
    [
        pytest.param(WITHOUT_NUMBA, "need numba, which did not load", id="not installed"),
        pytest.param(TURNED_OFF, "NUMBA_DISABLE_JIT", id="turned off", marks=NEEDS_NUMBA),
        pytest.param(WITHOUT_AN_INTERNAL, "get_call_template", id="changed", marks=NEEDS_NUMBA),
        pytest.param(FAILING_COMPILER, "TypingError: no way", id="failing", marks=NEEDS_NUMBA),
    ],
)
def test_if_numba_fails_obbp_goes_on_and_strips_names_the_cause(before, cause, tmp_path):
    payload = sweep("obbp", Frame.preset("5mhz"), frames=30)["payload"].sum()
    program = before + SWEEP + SWEEP + OTHER_CALLERS
    result = run(program, OBBP_TWIN="always", NUMBA_CACHE_DIR=str(tmp_path))
    *numbers, refusal = result.stdout.splitlines()
    assert numbers == [str(payload), str(payload), "50", "10"]
    assert refusal.startswith('the packers "strips"') and cause in refusal
    (warning,) = [line for line in result.stderr.splitlines() if "Compiling" not in line]
    assert warning.startswith("OBBP goes on in plain Python") and cause in warning


@NEEDS_NUMBA
def test_it_goes_on_if_code_in_the_cache_will_not_load(tmp_path):
    cached = "from obbp_lab.packers.twin import choice; choice._is_cached = lambda: True\n"
    payload = sweep("obbp", Frame.preset("5mhz"), frames=30)["payload"].sum()
    program = FAILING_COMPILER + cached + SWEEP
    result = run(program, OBBP_TWIN="always", NUMBA_CACHE_DIR=str(tmp_path))
    assert result.stdout == f"{payload}\n"
    assert result.stderr.count("OBBP goes on in plain Python") == 1


def test_the_error_of_an_absent_numba_has_its_name():
    program = """
try:
    import obbp_lab.packers.strips
except ImportError as error:
    print(error.name)
"""
    assert run(WITHOUT_NUMBA + program).stdout == "numba\n"


def test_a_misspelt_setting(monkeypatch):
    monkeypatch.setenv("OBBP_TWIN", "allways")
    with pytest.raises(ValueError, match=r"OBBP_TWIN 'allways'\. Did you mean 'always'"):
        sweep("obbp", Frame(9, 9), frames=1)
