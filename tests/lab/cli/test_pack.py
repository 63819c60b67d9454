import json
import subprocess
import sys
from pathlib import Path

import pytest
from oracles import ROOT

from obbp_lab.cli import main

TABLE = "id,slots,priority\nlate,60,2\nquiet,0,1\n=SUM(A1),50,1\n$x^$,4,3\nhuge,999,1\n"


@pytest.fixture(autouse=True)
def table(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("in.csv").write_text(TABLE)


def test_json_counts_bursts_in_file_order(capsys):
    assert main(["pack", "in.csv", "--frame", "10x10", "--json"]) == 0
    result = json.loads(capsys.readouterr().out)
    assert [(p["burst"], p["id"]) for p in result["placements"]] == [(2, "=SUM(A1)"), (3, "$x^$")]
    assert (result["unplaced"], result["idle"], result["efficiency"]) == ([0, 4], [1], 0.54)
    assert [b["reason"] for b in result["left_out"]] == [
        "too few free slots",
        "larger than the frame",
    ]


def test_standard_input_and_idle_rows_take_no_map_entry():
    command = [sys.executable, "-m", "obbp_core", "pack", "-", "--frame", "5mhz", "--json"]
    output = subprocess.check_output(command, input="0 0 0 0 0 12".encode("utf-16"))
    assert json.loads(output)["overhead_slots"] == 4 + 5 + 3


def test_an_id_stays_text():
    outputs = ["--plot", "a.svg", "--csv", "a.csv", "--pcap", "a.pcap"]
    assert main(["pack", "in.csv", "--frame", "5mhz", *outputs]) == 0
    assert "$x^$: 4" in Path("a.svg").read_text("utf-8")
    assert ",2,'=SUM(A1),50,placed," in Path("a.csv").read_text()
    assert Path("a.pcap").read_bytes().startswith(b"\xd4\xc3\xb2\xa1")


def test_the_manuals_example(capsys):
    assert main(["pack", str(ROOT / "examples/bursts.csv"), "--frame", "10mhz"]) == 0
    assert capsys.readouterr().out in (ROOT / "docs/bursts.md").read_text("utf-8")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["missing.csv"], "missing.csv: cannot read it"),
        (["in.csv", "--frame", "1025x4"], "1,024 a side"),
        (["in.csv", "--pcap", "a.pcap"], "cannot signal"),
        (["in.csv", "--plot", "a.bmp"], ".png, .svg, .pdf"),
        (["in.csv", "--csv", "in.csv"], "is the input"),
        (["in.csv", "--option", "prefer", "few"], "fewest, most"),
    ],
)
def test_bad_input_writes_nothing(arguments, message, capsys):
    assert main(["pack", *arguments]) == 2
    assert message in capsys.readouterr().err
    assert [path.read_text() for path in Path().iterdir()] == [TABLE]


def test_columns_and_an_mcs_that_a_capture_needs(capsys):
    Path("trace.txt").write_text("3 a 54 fast\n3 b 28 QPSK-CTC-1/2\n")
    command = ["pack", "trace.txt", "--frame", "5mhz", "--column", "frame=1", "--json"]
    assert main([*command, "--column", "bytes=3", "--mcs", "64QAM 3/4"]) == 0
    assert [p["slots"] for p in json.loads(capsys.readouterr().out)["placements"]] == [2, 2]
    assert main([*command, "--column", "slots=3", "--column", "mcs=4", "--pcap", "m.pcap"]) == 2
    assert "burst 0 of frame 3: unknown mcs 'fast'" in capsys.readouterr().err
    assert not Path("m.pcap").exists()


@pytest.mark.parametrize(
    ("text", "flags", "said"),
    [
        ("slots,mcs\n4,QPSK 1/2\n5,", "--frame 5mhz --pcap a.pcap", "1 burst names no MCS, and is"),
        ("slots,mcs\n4,QPSK 1/2\n5,\n6,", "--frame 5mhz --pcap a.pcap", "2 bursts name no MCS"),
        ("4", "--frame 2x2", "1 of 1 burst placed"),
        ("1 1", "--frame 1x1", "(1 slot)"),
        ("1", "--frame 1x1", "1 slot = 1 payload"),
        ("frame,slots\n1,1\n2,0", "--frame 2x2", "1 of 1 slot sent"),
        ("slots,id\n4,a\n5", "", "has 1 cell under a header of 2"),
        ("4,a\n5,b\n6", "--column slots=1", "has 1 cell, and not 2"),
        ("4\n5", "--column slots=1 --column id=2", "no header, and 1 column\n"),
        ("slots,bytes,mcs\n0,1,QPSK 1/2", "", "1 byte at QPSK 1/2 needs 1 slot, not 0"),
    ],
)
def test_a_noun_agrees_with_its_number(text, flags, said, capsys):
    Path("in.csv").write_text(text)
    main(["pack", "in.csv", *flags.split()])
    printed = capsys.readouterr()
    assert said in printed.out + printed.err
