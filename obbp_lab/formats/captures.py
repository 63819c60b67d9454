"""Recognise a packet capture by its first bytes, and say how tshark can turn it into a table."""

import re
import zlib
from contextlib import suppress
from pathlib import Path

from obbp_lab._support.words import quoted

GZIP = b"\x1f\x8b"
GZIP_WINDOW_BITS = 16 + zlib.MAX_WBITS  # adding 16 tells zlib to expect gzip's header
PCAP = [bytes.fromhex(magic) for magic in ("a1b2c3d4", "a1b23c4d", "a1b2cd34")]
PCAPNG = bytes.fromhex("0a0d0d0a")
PCAPNG_BYTE_ORDER = bytes.fromhex("1a2b3c4d")
HEAD = 4096  # this many bytes from the start of a file are enough to recognise a capture
# The table needs a destination for each packet. In a capture from `tcpdump -i any`, which tshark
# calls sll, only IP packets have one. So the filter drops the others there, such as ARP.
FILTER = '-Y "ip or ipv6 or not sll"'
FIELDS = "-e frame.time_epoch -e frame.len -e _ws.col.Destination"
FLAGS = '--column time=1 --column bytes=2 --column id=3 --mcs "16QAM 1/2" --frame 20mhz'


def refuse_a_capture(head: bytes, path: Path | None) -> None:
    """Raise ValueError for pcap or pcapng, gzipped or not. For a stream, `path` is None."""
    if not _is_a_capture(head):
        return
    if path is None:
        path = Path("capture.pcap")
        opening = "Save it as capture.pcap, and let"
    else:
        opening = "Let"
    table = _unused_table_name(path)
    raise ValueError(
        f"it is a capture. {opening} tshark write its packets as a table, and replay that with the "
        "MCS that you expect:\n"
        f"  tshark -n -r {quoted(str(path))} {FILTER} -T fields {FIELDS} > {table}\n"
        f"  obbp compare {table} {FLAGS}"
    )


def _is_a_capture(head: bytes) -> bool:
    if head.startswith(GZIP):
        with suppress(zlib.error):
            head = zlib.decompressobj(GZIP_WINDOW_BITS).decompress(head, HEAD)
    magic = head[:4]
    if magic == PCAPNG:
        byte_order = head[8:12]
        return PCAPNG_BYTE_ORDER in (byte_order, byte_order[::-1])
    return magic in PCAP or magic[::-1] in PCAP  # either byte order will do


def _unused_table_name(capture: Path) -> str:
    """Return a name like the capture's that needs no quotes, and that no file here has yet."""
    stem, _, _ = capture.name.partition(".")
    stem = re.sub(r"[^A-Za-z0-9_]+", "_", stem) or "capture"
    name = f"{stem}.tsv"
    number = 1
    while Path(name).exists():
        number += 1
        name = f"{stem}_{number}.tsv"
    return name
