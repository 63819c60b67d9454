"""Files in and out: lists and tables of bursts, and DL-MAPs for Wireshark."""

from obbp_lab.formats.bursts import Burst, BurstList, pack_bursts
from obbp_lab.formats.decoder import decode_dl_map, decode_fch
from obbp_lab.formats.dl_map import encode_dl_map, encode_fch
from obbp_lab.formats.pcap import to_pcap
from obbp_lab.formats.reader import parse_bursts, read_bursts

__all__ = [
    "Burst",
    "BurstList",
    "decode_dl_map",
    "decode_fch",
    "encode_dl_map",
    "encode_fch",
    "pack_bursts",
    "parse_bursts",
    "read_bursts",
    "to_pcap",
]
