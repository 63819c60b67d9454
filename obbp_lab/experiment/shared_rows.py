"""Share rows among the notebooks of one `obbp reproduce`, so that only the first computes them."""

import hashlib
import os
import pickle
from collections.abc import Callable, Mapping
from pathlib import Path

import pandas as pd

from obbp_lab._support.environment import SHARED_FOLDER
from obbp_lab._support.writing import write_whole
from obbp_lab.packers import PACKERS
from obbp_lab.trials import Variant

Sweep = Callable[[Mapping[str, Variant]], pd.DataFrame]


def sweep_once(run: Sweep, packers: Mapping[str, Variant], setting: object) -> pd.DataFrame:
    """Return `run(packers)`, but run only those packers whose rows are not yet stored.

    The repr of `setting` must name everything besides the packer that the rows depend on. Only our
    own packers are shared, and the folder lasts for one command, so no row can be stale.
    """
    folder = os.environ.get(SHARED_FOLDER)
    all_ours = all(isinstance(packer, str) and packer in PACKERS for packer, _ in packers.values())
    if not folder or not all_ours:
        return run(packers)
    from filelock import FileLock

    path = Path(folder, hashlib.sha256(repr(setting).encode()).hexdigest())
    keys = {label: _key(variant) for label, variant in packers.items()}
    with FileLock(f"{path}.lock"):
        stored: dict[str, pd.DataFrame] = pickle.loads(path.read_bytes()) if path.exists() else {}
        missing = {key: packers[label] for label, key in keys.items() if key not in stored}
        if missing:
            for key, rows in run(missing).groupby("packer", observed=True):
                stored[str(key)] = rows.reset_index(drop=True)
            write_whole(path, pickle.dumps(stored))
    parts = [stored[key].assign(packer=label) for label, key in keys.items()]
    # Each part numbers its rows from 0, so sorting puts a frame's rows together, as `run` does.
    return pd.concat(parts).sort_index(kind="stable").reset_index(drop=True)


def _key(variant: Variant) -> str:
    """Return the name under which a packer's rows are stored, whatever its label."""
    name, options = variant
    return repr((name, sorted(options.items())))
