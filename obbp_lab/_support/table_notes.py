"""What a notebook declares about a table as it saves it, and the runner reads afterwards."""

import json
import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from obbp_lab._support.environment import TABLE_NOTES
from obbp_lab._support.warning import warn


class GainNote(NamedTuple):
    """Some columns that hold a gain, and what it is a gain over."""

    columns: Sequence[str]
    baseline: str
    named_in: str
    """The column that says whose gain a row holds."""
    options: Mapping[str, Mapping[str, str]] | None
    """The value of every option of each packer, as text, or None if they were not stated."""
    changed: Mapping[str, Sequence[str]]
    """For each packer, the names of the options whose values are not its defaults."""


class TableNote(NamedTuple):
    """What a notebook declares about one table."""

    keys: Sequence[str] | None = None
    """The columns that tell the table's rows apart, or None if the notebook names none."""
    gains: Sequence[GainNote] = ()

    def as_json(self) -> dict[str, Any]:
        return {"keys": self.keys, "gains": [gain._asdict() for gain in self.gains]}

    @classmethod
    def from_json(cls, content: Mapping[str, Any]) -> "TableNote":
        return cls(content["keys"], [GainNote(**gain) for gain in content["gains"]])


def leave_note(table: str, note: TableNote) -> None:
    """Write the note for the command that runs this notebook. Without a command, do nothing."""
    if folder := os.environ.get(TABLE_NOTES):
        path = Path(folder, f"{table}.json")
        if path.exists():
            warn(f"the table {table} is saved twice, and only its last numbers are kept")
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(json.dumps(note.as_json()), encoding="utf-8")


def notes_in(folder: Path) -> dict[str, TableNote]:
    """Return the notes in a folder, by the names of their tables."""
    files = sorted(folder.glob("*.json"))
    return {file.stem: TableNote.from_json(json.loads(file.read_bytes())) for file in files}
