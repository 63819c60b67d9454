"""Install what one job needs into the Python that runs this, at the pinned versions.

    python tools/set_up.py figures

It needs nothing but the standard library, and works where there is no make.
"""

import re
import subprocess
import sys
import sysconfig
import tomllib
from itertools import chain
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
EXTRAS: dict[str, list[str]] = PROJECT["optional-dependencies"]
BUILD = ["hatchling", "editables"]
LAB = ["ipywidgets", "jupyterlab", "argon2-cffi-bindings"]

# Libraries that some machines have no wheel for, and what goes without each.
OPTIONAL = {
    "numba": "strips, strips-fill, exact, notebooks 12, 14, 15 and 16, a chart of notebook 11, "
    "and the compiled OBBP, whose numbers plain Python then gives more slowly",
    "ortools": "the packer exact, and a chart of notebook 11",
}
# What each job needs beyond what all of them do.
JOBS = {
    "paper": ["numba"],
    "figures": ["ipywidgets", *OPTIONAL],
    "lab": [*LAB, *OPTIONAL],
    "bench": [*EXTRAS["bench"], *OPTIONAL],
    "book": EXTRAS["book"],
}
JOBS["test"] = [*LAB, *EXTRAS["bench"], *EXTRAS["book"], *EXTRAS["dask"], *EXTRAS["dev"], *OPTIONAL]


def name_of(requirement: str) -> str:
    return re.split(r"[^\w.-]", requirement)[0]


def with_floor(name: str) -> str:
    """Return the project's requirement of a library, whatever machines it is limited to."""
    lines = chain(PROJECT["dependencies"], *EXTRAS.values())
    line: str = next(line for line in lines if name_of(line) == name)
    requirement, _, _machines = line.partition(";")
    return requirement


def required(job: str) -> list[str]:
    """Return what the job cannot do without."""
    only_some_need = {name_of(line) for lines in JOBS.values() for line in lines}
    common = [line for line in PROJECT["dependencies"] if name_of(line) not in only_some_need]
    its_own = [line for line in JOBS[job] if line not in OPTIONAL]
    return [*BUILD, *common, *its_own]


def pip_install(*arguments: str, check: bool = True) -> subprocess.CompletedProcess[str]:
    command = [sys.executable, "-m", "pip", "install", "--quiet", "--disable-pip-version-check"]
    command += ["--no-compile", "--no-warn-conflicts", "--constraint", "requirements.txt"]
    command += arguments
    result = subprocess.run(command, cwd=ROOT, capture_output=not check, errors="replace")
    if check and result.returncode:
        sys.exit("The set-up failed: see pip's message above.")
    return result


def install_if_possible(library: str, job: str) -> None:
    """Install an optional library, or say what the job must do without."""
    # Wheels only: to build either from source takes a compiler, and hours.
    result = pip_install("--only-binary", ":all:", with_floor(library), check=False)
    if result.returncode:
        cause = next((line for line in result.stderr.splitlines() if "ERROR" in line), "")
        print(
            f"{library} cannot be installed here, so these are left out: {OPTIONAL[library]}.\n"
            f"  pip said: {cause[:200]}\n"
            f"  To try again, run: {sys.executable} tools/set_up.py {job}",
            file=sys.stderr,
        )


def set_up(job: str) -> None:
    print(f"Installing what '{job}' needs. This happens once.", flush=True)
    pip_install(*required(job))
    for library in JOBS[job]:
        if library in OPTIONAL:
            install_if_possible(library, job)
    pip_install("--no-deps", "--no-build-isolation", "--editable", ".")
    # pip would compile every file, on one core. Python compiles those in use, unless told not to.
    if sys.dont_write_bytecode:
        command = [sys.executable, "-m", "compileall", "-qq", "-j0", "-x", r"\btests\b"]
        subprocess.run([*command, sysconfig.get_path("purelib")])


if __name__ == "__main__":
    if len(sys.argv) != 2 or sys.argv[1] not in JOBS:
        sys.exit(f"Name one job: python tools/set_up.py {'|'.join(JOBS)}")
    set_up(sys.argv[1])
