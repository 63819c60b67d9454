"""What feeds the packer (§2.1, Figure 2). The paper names a scheduler; this one is ours."""

from obbp_lab._support.mcs import BYTES_PER_SLOT
from obbp_lab.scheduler.stations import PACKET_BYTES, SERVICE_CLASSES, Station
from obbp_lab.scheduler.strict_priority import BURSTS_TO_FILL, FRAME_MS, Grant, Scheduler

__all__ = [
    "BURSTS_TO_FILL",
    "BYTES_PER_SLOT",
    "FRAME_MS",
    "PACKET_BYTES",
    "SERVICE_CLASSES",
    "Grant",
    "Scheduler",
    "Station",
]
