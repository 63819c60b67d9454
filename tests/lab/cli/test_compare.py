"""What `obbp compare` says: its answer, and advice that works when it is followed."""

import gzip
import re
import runpy
import shlex
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest
from oracles import ROOT

from obbp_core import Frame, Workload, pack
from obbp_lab.cli import main
from obbp_lab.formats import to_pcap

# Each of these traces has 20 packets of 1,000 bytes, 100 ms apart. The last goes at 1.905 s.
TIMES = [n / 10 for n in range(20)]
RIGHT = (20_000, pytest.approx(20_000 * 8 / 1.905 / 1e6, abs=1e-6))
ONE_PACKER = ["--mcs", "16QAM 1/2", "--algorithm", "obbp"]


@pytest.fixture
def compare(tmp_path, monkeypatch, capsys):
    """Return a function from a file's text and flags to all that is printed, on one line."""
    monkeypatch.chdir(tmp_path)

    def run(text, flags="", usual=ONE_PACKER, status=0):
        Path("trace").write_text(text, "utf-8")
        words = ["compare", "trace", *usual, *shlex.split(flags), "--csv", "league.csv"]
        assert main(words) == status
        return " ".join("".join(capsys.readouterr()).split())

    return run


def result():
    row = pd.read_csv("league.csv").iloc[0]
    return row["offered_bytes"], row["throughput_mbps"]


def rows(header, *forms):
    lines = [form.format(t=t, n=n) for n, t in enumerate(TIMES) for form in forms]
    return "\n".join(filter(None, [header, *lines])) + "\n"


def ns_2(event, source=0):
    return f"{event} {{t}} {source} {source + 1} cbr 1000 ------- 1 0.0 2.0 {{n}} {{n}}"


@pytest.mark.parametrize(
    ("text", "flags"),
    [
        (rows("", ns_2("+"), ns_2("-"), ns_2("r")), "--column time=2 --column bytes=6"),
        (
            rows("", *(ns_2(event, hop) for hop in (0, 1) for event in "+-r")),
            "--column time=2 --column bytes=6",
        ),
        (rows("t,Event,bytes", "{t},Enqueue,1000", "{t},Dequeue,1000"), "--column time=t"),
        (
            rows("t,uid,at,bytes", "{t},{n},base station,1000", "{t},{n},phone,1000"),
            "--column time=t",
        ),
        (
            "["
            + rows("", *(f'{{{{"t": {{t}}, "bytes": 1000, "e": "{e}"}}}},' for e in ("tx", "rx")))[
                :-2
            ]
            + "]",
            "--column time=t",
        ),
    ],
)
def test_several_rows_for_a_packet(compare, text, flags):
    said = compare(text, flags)
    assert result() != RIGHT
    for _ in range(2):
        if advice := re.search(r"give (--where ('.*?'|\".*?\"|\S+))", said):
            flags += f" {advice[1]}"
            said = compare(text, flags)
    assert result() == RIGHT and "warning" not in said and "--where leaves out" in said


def test_flags_and_placeholders_are_no_events(compare):
    text = "t,bytes,local,service\n0.1,9,T,-\n0.2,9,F,-\n0.3,9,T,dns\n"
    assert "warning" not in compare(text, "--column time=t")


def test_rows_with_no_bytes_are_passed_over_and_counted(compare):
    text = rows("frame.time_relative\tip.len", "{t}\t1000", "{t}\t")
    said = compare(text, "--column time=frame.time_relative --column bytes=ip.len")
    assert result() == RIGHT and "Passed over 20 rows with no bytes" in said


def test_decimal_commas_that_shift_the_cells_are_refused(compare):
    text = rows("time,bytes,note", "{t:.6f},1000,").replace(".", ",")
    assert "extra cell" in compare(text, "--column time=time --time-unit s", status=2)
    text = rows("time,bytes,priority", "{n}00,1000,1,")
    assert "give the header one too" in compare(text, "--column time=time --time-unit ms", status=2)
    compare(text.replace("priority", "priority,"), "--column time=time --time-unit ms")
    assert result() == RIGHT


def test_advice_to_go_by_position_names_the_role_that_packets_have(compare):
    text = rows("\ttime\tcell\tsize\tlost", "DL\t{t}\t1\t1000\t \t0")
    said = compare(text, "--column time=time --column bytes=size", status=2)
    assert "--column bytes=NUMBER" in said and "slots" not in said
    compare(text, "--column time=2 --column bytes=4")
    assert result() == RIGHT


@pytest.mark.parametrize(
    ("text", "flags", "advice", "followed"),
    [
        (rows("t,bytes", "{n}00,1000"), "--column time=t", "--time-unit", "--time-unit ms"),
        (rows("t,bytes", "0.1,1000"), "--column time=t", "--times gaps", "--times gaps"),
        (
            rows("t,size", "{t},1000"),
            "--column time=t",
            "--column bytes=size",
            "--column bytes=size",
        ),
        (rows("t,id,bytes", "{t},NA,1000"), "--column time=t", "--column id=", "--column id="),
        (rows("t,mcs,bytes", "{t},27,1000"), "--column time=t", "--column mcs=", "--column mcs="),
        (
            rows("t,priority,bytes", "{t},{n},1000"),
            "--column time=t",
            "--column priority=",
            "--column priority=",
        ),
        (
            rows("t,id,priority,bytes", "{t},{n},{n},1000"),
            "--column time=t",
            "--column priority=",
            "--column priority=",
        ),
        (rows("t,bytes", "{t},1000"), "--time-unit s", "--column time=", "--column time=t"),
        (
            "[" + rows("", '{{"t": {t}, "len": 1000}},')[:-2] + "]",
            "--column time=t",
            "--column bytes=",
            "--column bytes=len",
        ),
    ],
)
def test_other_advice_works(compare, capsys, text, flags, advice, followed):
    Path("trace").write_text(text)
    main(["compare", "trace", *ONE_PACKER, *flags.split()])
    assert advice in capsys.readouterr().err
    assert "warning" not in compare(text, f"{flags} {followed}") and result() == RIGHT


@pytest.mark.skipif(sys.platform == "win32", reason="it runs a POSIX shell")
@pytest.mark.parametrize("name", ["my maps.pcap", "maps.pcapng", "maps.pcapng.gz"])
def test_the_commands_for_a_capture_work_as_printed(compare, program, capsys, name):
    capture = to_pcap([pack([9] * n, Frame.preset("10mhz")) for n in range(3)])
    if "pcapng" in name:
        convert = [program("tshark"), "-r", "-", "-F", "pcapng", "-w", "-"]
        capture = subprocess.run(convert, input=capture, capture_output=True, check=True).stdout
    Path(name).write_bytes(gzip.compress(capture) if name.endswith("gz") else capture)
    Path("maps.tsv").write_text("mine")
    program("tshark")
    assert main(["compare", name]) == 2
    cause, tshark, replay = capsys.readouterr().err.splitlines()
    subprocess.run(tshark, shell=True, check=True, capture_output=True)
    assert "it is a capture" in cause and main([*shlex.split(replay)[1:], *ONE_PACKER]) == 0
    assert "Read 6 packets for 1 station over 10 ms" in capsys.readouterr().out
    assert Path("maps.tsv").read_text() == "mine"


@pytest.mark.parametrize("zone", ["UTC", "Europe/Berlin", "America/Sao_Paulo", "Asia/Kathmandu"])
def test_tsharks_timestamps_in_any_zone(compare, program, monkeypatch, zone):
    monkeypatch.setenv("TZ", zone)
    capture = to_pcap([pack([], Frame.preset("10mhz"))] * 3)
    command = [program("tshark"), "-r", "-", "-T", "fields", "-e", "frame.time", "-e", "frame.len"]
    text = subprocess.run(command, input=capture, capture_output=True, check=True).stdout.decode()
    assert "over 10 ms" in compare(text, "--column time=1 --column bytes=2")


def test_light_traffic_is_called_light_and_prints_no_empty_figure(compare):
    text = "t,id,bytes\n0.0,a,500\n2.0,b,500\n4.0,a,500\n"
    said = compare(text, "--column time=t --algorithm eocsa")
    assert "cannot tell the packers apart, because it is too light" in said and "busier" in said
    assert " 0.0030 " in said and " 0.00 " not in said and "99th" not in said
    assert "twice what a real 20 MHz frame does" in said
    assert "twice" not in compare(text, "--column time=t --frame 20mhz")
    assert "--column id=NAME" in compare(text, "--column time=t --column id= --algorithm eocsa")


def frames(count, load):
    offers = (Workload(load).draw(Frame.preset("10mhz"), index=n) for n in range(count))
    return "frame,slots\n" + "".join(f"{n},{s}\n" for n, own in enumerate(offers) for s in own)


def test_the_smaller_frame_that_it_names_tells_the_packers_apart(compare):
    pair = ["--algorithm", "obbp", "eocsa"]
    said = compare(frames(30, 0.9), usual=pair)
    assert "Read " in said and "in 30 frames" in said and "each placed every burst" in said
    said = compare(frames(30, 0.9), re.search(r"--frame \w+", said)[0], pair)
    ours, rival = 100 * pd.read_csv("league.csv")["goodput"]
    assert f"eocsa is best on goodput, {rival - ours:.1f} points ahead of obbp." in said


def test_no_interval_is_printed_that_means_nothing(compare):
    flags = "--frame 10mhz --algorithm obbp eocsa --plot league.svg"
    said = compare(frames(2, 1), flags, usual=[])
    assert " to " not in said and "may be luck" in said
    ends = re.findall(r"to ([\d.]+)\)", compare(frames(10, 0.8), flags, usual=[]))
    assert max(map(float, ends)) == 100


@pytest.mark.needs("numba")
def test_the_example_is_what_its_script_makes_and_the_manual_shows(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(ROOT)
    monkeypatch.setattr(sys, "argv", ["make_packets.py", str(tmp_path / "packets.csv")])
    runpy.run_path("examples/make_packets.py")
    assert (tmp_path / "packets.csv").read_text() == Path("examples/packets.csv").read_text()
    manual = Path("docs/compare.md").read_text("utf-8")
    command, shown = re.search(r"```console\n\$ obbp (.*?)\n(.*?)```", manual, re.S).groups()
    assert f"obbp {command}" in Path("README.md").read_text("utf-8")
    assert main([*command.split(), "--plot", str(tmp_path / "league.png")]) == 0
    assert capsys.readouterr().out == shown
