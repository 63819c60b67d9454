"""Write packets.csv: a made-up second of traffic that nearly fills a real 10 MHz frame."""

import sys
from pathlib import Path
from random import Random

MCS = ("QPSK 3/4", "16QAM 1/2", "16QAM 3/4", "64QAM 2/3")
STATIONS = 12
PACKETS_A_SECOND = 1600
LENGTHS = (60, 60, 200, 576, 1500, 1500)  # bytes: mostly acknowledgements, and full packets

uniform = Random(1).random  # unlike `choice`, it gives the same stream in every version of Python
lines = ["time,id,bytes,mcs"]
for time in sorted(uniform() for _ in range(PACKETS_A_SECOND)):
    station = int(STATIONS * uniform())
    length = LENGTHS[int(len(LENGTHS) * uniform())]
    mcs = MCS[station % len(MCS)]
    lines.append(f"{time:.5f},s{station},{length},{mcs}")

path = Path(sys.argv[1]) if len(sys.argv) > 1 else Path(__file__).with_name("packets.csv")
path.write_text("\n".join(lines) + "\n", newline="\n")
