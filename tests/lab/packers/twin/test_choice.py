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
    monkeypatch.setattr(choice, "_bursts_so_far", 0)
    assert [choice.pays(price / 4) for _ in range(5)] == [False, False, False, True, True]
    monkeypatch.setattr(choice, "_bursts_so_far", 0)
    assert choice.pays(price)


@pytest.mark.parametrize(
    ("before", "environment"),
    [(WITHOUT_NUMBA, {}), ("", {"NUMBA_DISABLE_JIT": "1"})],
    ids=["not installed", "turned off"],
)
def test_without_numba_the_numbers_are_the_same(before, environment):
    expected = sweep("obbp", Frame.preset("5mhz"), frames=30)["payload"].sum()
    result = run(before + SWEEP, OBBP_TWIN="always", **environment)
    assert (result.stdout, result.stderr) == (f"{expected}\n", "")


def test_a_misspelt_setting(monkeypatch):
    monkeypatch.setenv("OBBP_TWIN", "allways")
    with pytest.raises(ValueError, match=r"OBBP_TWIN 'allways'\. Did you mean 'always'"):
        sweep("obbp", Frame(9, 9), frames=1)
