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
        stop = pytest.fail if os.environ.get("CI") and sys.platform == "linux" else pytest.skip
        stop(f"{name} is not installed (on Debian: apt-get install {name})")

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


@pytest.fixture
def decode(program, tmp_path):
    def decode(capture):
        """Return tshark's reading of each frame: its FCH's fields and its DL-MAP's together."""
        (tmp_path / "maps.pcap").write_bytes(capture)
        command = [program("tshark"), "-n", "-r", tmp_path / "maps.pcap", "-T", "fields"]
        command += ["-o", "ip.check_checksum:TRUE", *(f"-e{field}" for field in FIELDS)]
        lines = subprocess.run(command, capture_output=True, text=True, check=True).stdout
        packets = [
            {
                f: [int(n, 0) for n in v.split(",")]
                for f, v in zip(FIELDS, line.split("\t"), strict=True)
                if v
            }
            for line in lines.splitlines()
        ]
        return [fch | dl_map for fch, dl_map in zip(packets[::2], packets[1::2], strict=True)]

    return decode


# Some machines have no wheel of these. A test that needs one is then skipped, and says so.
ABSENT = [library for library in ("numba", "ortools") if find_spec(library) is None]
COMPLAINTS = {"numba": "need numba", "ortools": "needs OR-Tools"}


def pytest_runtest_setup(item):
    needed = {library for mark in item.iter_markers("needs") for library in mark.args}
    if missing := needed.intersection(ABSENT):
        pytest.skip(f"{min(missing)} is not installed")


@pytest.hookimpl(wrapper=True)
def pytest_runtest_call():
    try:
        return (yield)
    except ImportError as error:
        for library in ABSENT:
            if COMPLAINTS[library] in str(error):
                pytest.skip(f"{library} is not installed")
        raise
