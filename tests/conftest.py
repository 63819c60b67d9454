import os
import shutil
import subprocess
import sys
from importlib.util import find_spec

import nbformat
import pytest
from hypothesis import HealthCheck, settings

from obbp_lab.runner import catalog

settings.register_profile(
    "seeded", derandomize=True, deadline=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


@pytest.fixture
def write_notebook(tmp_path, monkeypatch):
    """Replace the book with small notebooks that the test writes, and work in an empty folder."""
    folder = tmp_path / "book"
    folder.mkdir()
    (tmp_path / "work").mkdir()
    monkeypatch.chdir(tmp_path / "work")
    monkeypatch.setattr(catalog, "notebook_folder", lambda: folder)

    def write(name, parameters, *sources):
        cells = [nbformat.v4.new_code_cell(source) for source in (parameters, *sources)]
        cells[0].metadata.tags = ["parameters"]
        nbformat.write(nbformat.v4.new_notebook(cells=cells), folder / f"{name}.ipynb")

    return write


@pytest.fixture(scope="session")
def program():
    """Return the path of a program that a test needs. Without it it skips, except in Linux CI."""

    def find(name):
        if path := shutil.which(name):
            return path
        complaint = f"{name} is not installed (on Debian: apt-get install {name})"
        if os.environ.get("CI") and sys.platform == "linux":
            pytest.fail(complaint)
        pytest.skip(complaint)

    return find


FIELDS = [
    *(f"wmx.dlmap.ie.{name}" for name in ("offsym", "offsub", "numsym", "numsub")),
    *(f"wmx.fch.subchannel_group{n}" for n in range(6)),
    "wmx.dlmap.stc_zone.use_all_sc_indicator",
    "wmx.dlmap.ie.diuc",
    "wmx.dlmap.ie.cid",
    "wmx.dlmap.phy_fnum",
    "wmx.genericCrc.status",
    "wmx.genericLen",
    "wmx.fch.dl_map_length",
    "wmx.fch.repetition_coding_indication",
    "ip.checksum.status",
    "_ws.malformed",
    "wmx.dlmapc.len",
    "wmx.dlmapc.count",
    "wmx.compress_dlmap_crc.status",
    "wmx.dlmap.ie.rep",
    "wmx.dlmap.stc_zone.ofdma_symbol_offset",
    "wmx.ulmap.ie.cid",
    "wmx.ulmap.ie.uiuc",
]


def fields_in(line):
    """Return the numbers in each of the FIELDS that one line of tshark's output has."""
    fields = {}
    for name, text in zip(FIELDS, line.split("\t"), strict=True):
        if text:
            fields[name] = [int(number, 0) for number in text.split(",")]
    return fields


@pytest.fixture
def decode(program, tmp_path):
    def decode(capture):
        """Return tshark's reading of each frame: its FCH's fields and its DL-MAP's together."""
        (tmp_path / "maps.pcap").write_bytes(capture)
        command = [program("tshark"), "-n", "-r", tmp_path / "maps.pcap", "-T", "fields"]
        command += ["-o", "ip.check_checksum:TRUE"]
        command += [f"-e{field}" for field in FIELDS]
        output = subprocess.run(command, capture_output=True, text=True, check=True).stdout
        packets = [fields_in(line) for line in output.splitlines()]
        fchs, dl_maps = packets[::2], packets[1::2]
        return [fch | dl_map for fch, dl_map in zip(fchs, dl_maps, strict=True)]

    return decode


# Some machines have no wheel of these. A test that needs one is then skipped, and says so.
ABSENT = [library for library in ("numba", "ortools") if find_spec(library) is None]


def pytest_runtest_setup(item):
    """Skip a test whose `needs` mark names a library that is absent."""
    for mark in item.iter_markers("needs"):
        for library in mark.args:
            if library in ABSENT:
                pytest.skip(f"{library} is not installed")


@pytest.hookimpl(wrapper=True)
def pytest_runtest_call():
    """Skip a test that fails to import a library that is absent. The error has its name."""
    try:
        return (yield)
    except ImportError as error:
        if error.name in ABSENT:
            pytest.skip(f"{error.name} is not installed")
        raise
