"""Check that the pins resolve to wheels on every machine and Python that we claim. It needs uv."""

import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from itertools import product

from set_up import OPTIONAL, PROJECT, ROOT, required, with_floor

PLATFORMS = {
    "Linux": "x86_64-manylinux_2_28",
    "Windows": "x86_64-pc-windows-msvc",
    "Windows on ARM": "aarch64-pc-windows-msvc",
    "Intel Mac": "x86_64-apple-darwin",
    "Apple silicon": "aarch64-apple-darwin",
}
PYTHONS = [line.split()[-1] for line in PROJECT["classifiers"] if "Python :: 3." in line]
UNCLAIMED = [("Windows on ARM", "3.11")]  # PyYAML has no wheel for it


def resolves(requirements: list[str], platform: str, python: str) -> bool:
    command = ["uv", "pip", "compile", "-", "--quiet", "--constraint", "requirements.txt"]
    command += ["--only-binary", ":all:", "--python-platform", platform, "--python-version", python]
    command += ["--prerelease", "disallow"]  # as pip does
    text = "\n".join(requirements)
    result = subprocess.run(command, input=text, cwd=ROOT, capture_output=True, text=True)
    return result.returncode == 0


def verdict(machine: str, python: str) -> str:
    platform = PLATFORMS[machine]
    broken = [job for job in ("paper", "lab") if not resolves(required(job), platform, python)]
    left_out = [name for name in OPTIONAL if not resolves([with_floor(name)], platform, python)]
    outcome = f"FAILS for {', '.join(broken)}" if broken else "ok"
    without = f", without {' and '.join(left_out)}" if left_out else ""
    return f"{machine}, Python {python}: {outcome}{without}"


if __name__ == "__main__":
    with ThreadPoolExecutor(10) as threads:
        checks = [
            threads.submit(verdict, machine, python)
            for machine, python in product(PLATFORMS, PYTHONS)
            if (machine, python) not in UNCLAIMED
        ]
    lines = [check.result() for check in checks]
    print(*lines, sep="\n")
    if any("FAILS" in line for line in lines):
        sys.exit(1)
