"""Know a capture of packets by its first bytes, and say how tshark can turn it into a table."""

import re
import zlib
from contextlib import suppress
from itertools import count
from pathlib import Path

from obbp_lab.formats.roles import quoted

GZIP = b"\x1f\x8b"
PCAP = [bytes.fromhex(magic) for magic in ("a1b2c3d4", "a1b23c4d", "a1b2cd34")]
PCAPNG, BYTE_ORDER = bytes.fromhex("0a0d0d0a"), bytes.fromhex("1a2b3c4d")
HEAD = 4096  # bytes, which are enough to tell
# In a capture from `tcpdump -i any` (sll), only IP packets have a destination. ARP has none.
FILTER = '-Y "ip or ipv6 or not sll"'
FIELDS = "-e frame.time_epoch -e frame.len -e _ws.col.Destination"
FLAGS = '--column time=1 --column bytes=2 --column id=3 --mcs "16QAM 1/2" --frame 20mhz'


def refuse_a_capture(head: bytes, path: Path | None) -> None:
    """Raise ValueError for pcap or pcapng, gzipped or not. A stream has no `path`."""
    if head.startswith(GZIP):
        with suppress(zlib.error):
            head = zlib.decompressobj(wbits=31).decompress(head, HEAD)
    is_pcapng = head.startswith(PCAPNG) and BYTE_ORDER in (head[8:12], head[8:12][::-1])
    if not (is_pcapng or head[:4] in PCAP or head[:4][::-1] in PCAP):
        return
    first = "Let" if path else "Save it as capture.pcap, and let"
    path = path or Path("capture.pcap")
    stem = re.sub(r"[^A-Za-z0-9_]+", "_", path.name.partition(".")[0]) or "capture"
    tables = (f"{stem}{f'_{number}' * (number > 1)}.tsv" for number in count(1))
    table = next(name for name in tables if not Path(name).exists())
    raise ValueError(
        f"it is a capture. {first} tshark write its packets as a table, and replay that with the "
        f"MCS that you expect:\n  tshark -n -r {quoted(str(path))} {FILTER} -T fields {FIELDS} "
        f"> {table}\n  obbp compare {table} {FLAGS}"
    )
