"""Rows that several notebooks of one `obbp reproduce` need. The first that asks packs them."""

import hashlib
import os
import pickle
from collections.abc import Callable, Mapping
from pathlib import Path

import pandas as pd

from obbp_lab._support.environment import SHARED_FOLDER
from obbp_lab._support.files import write_whole
from obbp_lab.packers import PACKERS
from obbp_lab.trials import Variant

Sweep = Callable[[Mapping[str, Variant]], pd.DataFrame]


def sweep_once(run: Sweep, packers: Mapping[str, Variant], setting: object) -> pd.DataFrame:
    """Return `run(packers)`. The repr of `setting` must name all else that its rows depend on.

    Only our own packers are shared, and the folder lasts for one command, so no row can be stale.
    """
    folder = os.environ.get(SHARED_FOLDER)
    if not folder or not all(isinstance(p, str) and p in PACKERS for p, _ in packers.values()):
        return run(packers)
    from filelock import FileLock

    path = Path(folder, hashlib.sha256(repr(setting).encode()).hexdigest())
    keys = {label: repr((name, sorted(own.items()))) for label, (name, own) in packers.items()}
    with FileLock(f"{path}.lock"):
        known: dict[str, pd.DataFrame] = pickle.loads(path.read_bytes()) if path.exists() else {}
        if missing := {keys[label]: packers[label] for label in keys if keys[label] not in known}:
            for key, rows in run(missing).groupby("packer", observed=True):
                known[str(key)] = rows.reset_index(drop=True)
            write_whole(path, pickle.dumps(known))
    parts = [known[key].assign(packer=label) for label, key in keys.items()]
    return pd.concat(parts).sort_index(kind="stable").reset_index(drop=True)
