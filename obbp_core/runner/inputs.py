"""The files, named in a batch file, whose content is part of each run's identity."""

import glob
import hashlib
from pathlib import Path

from obbp_core.runner.yaml_text import Entry


def digest_of_inputs(entry: Entry, beside: Path) -> str:
    """Return a hash of the names and contents of the files, folders or patterns in `entry`."""
    found: set[tuple[str, str]] = set()
    # A packer may find its file by the working folder, or by its own. So both count.
    roots = [beside] if beside.samefile(Path()) else [beside, Path()]
    for item in [entry] if isinstance(entry.value, str) else entry.items("inputs"):
        with item.blamed():
            if not isinstance(item.value, str) or not item.value.strip():
                raise ValueError("each of inputs must name a file, a folder or a pattern")
            try:
                files = {pair for root in roots for pair in _hashes(item.value, root)}
            except OSError as error:
                raise ValueError(
                    f"cannot read the input {error.filename}: {error.strerror}"
                ) from None
            if not files:
                raise ValueError(
                    f"the input {item.value!r} matches no file beside the batch file or in the "
                    "working folder"
                )
            found |= files
    return hashlib.sha256(repr(sorted(found)).encode()).hexdigest()


def _hashes(pattern: str, root: Path) -> list[tuple[str, str]]:
    """Return the name and the hash of each plain file that the pattern stands for."""
    names = [pattern]
    if not (root / pattern).exists():  # Path.glob takes no absolute pattern
        names = glob.glob(pattern, root_dir=root, recursive=True)  # noqa: PTH207
    hashes = []
    for name in names:
        top = root / name
        for path in top.rglob("*") if top.is_dir() else [top]:
            if path.is_file() and "__pycache__" not in path.parts:
                with path.open("rb") as file:
                    digest = hashlib.file_digest(file, "sha256").hexdigest()
                hashes.append(((name / path.relative_to(top)).as_posix(), digest))
    return hashes
