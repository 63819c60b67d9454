"""The commands that we print for a capture, on each link layer that tcpdump writes."""

import shlex
import struct
import subprocess
import sys
from pathlib import Path

import pytest

from obbp_lab.cli import main

IP, ARP, IPV6, LLDP = 0x0800, 0x0806, 0x86DD, 0x88CC
ETHERNET, LINUX_COOKED, LINUX_COOKED_2 = 1, 113, 276
SENDER, UDP = bytes([2] * 6), struct.pack(">4H", 9, 9, 8, 0)
HEADERS = {
    ETHERNET: lambda kind: struct.pack(">6s6sH", bytes([4] * 6), SENDER, kind),
    LINUX_COOKED: lambda kind: struct.pack(">HHH8sH", 4, 1, 6, SENDER, kind),
    LINUX_COOKED_2: lambda kind: struct.pack(">HHIHBB8s", kind, 0, 2, 1, 4, 6, SENDER),
}


def ip_to(host):
    return struct.pack(">BxH4xBB2x8B", 0x45, 28, 64, 17, 10, 0, 0, 1, 10, 0, 0, host) + UDP


PACKETS = [
    (IP, ip_to(2)),
    (ARP, struct.pack(">HHBBH6s4B6x4B", 1, IP, 6, 4, 1, SENDER, 10, 0, 0, 1, 10, 0, 0, 2)),
    (IP, ip_to(3)),
    (LLDP, bytes(10)),
    (IPV6, struct.pack(">IHBB15xB15xB", 6 << 28, 8, 17, 64, 1, 5) + UDP),
    (IP, ip_to(2)),
]


@pytest.mark.skipif(sys.platform == "win32", reason="it runs a POSIX shell")
@pytest.mark.parametrize(
    ("link", "read"),
    [
        (LINUX_COOKED, "4 packets for 3 stations"),
        (LINUX_COOKED_2, "4 packets for 3 stations"),
        (ETHERNET, "6 packets for 4 stations"),
    ],
)
def test_a_capture_with_arp_keeps_its_stations(link, read, program, tmp_path, monkeypatch, capsys):
    program("tshark")
    monkeypatch.chdir(tmp_path)
    capture = struct.pack("<IHHiIII", 0xA1B2C3D4, 2, 4, 0, 0, 65535, link)
    for number, (kind, payload) in enumerate(PACKETS):
        packet = HEADERS[link](kind) + payload
        capture += struct.pack("<4I", 1, 1000 * number, len(packet), len(packet)) + packet
    Path("any.pcap").write_bytes(capture)
    assert main(["compare", "any.pcap", "--algorithm", "obbp"]) == 2
    _, tshark, replay = capsys.readouterr().err.splitlines()
    subprocess.run(tshark, shell=True, check=True, capture_output=True)
    assert main([*shlex.split(replay)[1:], "--algorithm", "obbp"]) == 0
    assert f"Read {read} over 5 ms" in capsys.readouterr().out
