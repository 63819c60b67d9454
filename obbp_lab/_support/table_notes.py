"""What a notebook declares about a table as it saves it, and the runner reads afterwards."""

import json
import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from obbp_lab._support.environment import TABLE_NOTES


class GainNote(NamedTuple):
    """Some columns that hold a gain, and what it is a gain over."""

    columns: Sequence[str]
    baseline: str
    named_in: str
    """The column that says whose gain a row holds."""
    options: Mapping[str, Sequence[str]]
    """For each packer whose options are known, those that are not its defaults, as name=value."""


class TableNote(NamedTuple):
    keys: Sequence[str] | None = None
    """The columns that tell its rows apart, or None if it does not say."""
    gains: Sequence[GainNote] = ()

    def as_json(self) -> dict[str, Any]:
        return {"keys": self.keys, "gains": [gain._asdict() for gain in self.gains]}

    @classmethod
    def from_json(cls, content: Mapping[str, Any]) -> "TableNote":
        return cls(content["keys"], [GainNote(**gain) for gain in content["gains"]])


def leave_note(table: str, note: TableNote) -> None:
    """Hand the note to the command that is running this notebook, if one is."""
    if folder := os.environ.get(TABLE_NOTES):
        path = Path(folder, f"{table}.json")
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(json.dumps(note.as_json()), encoding="utf-8")


def notes_in(folder: Path) -> dict[str, TableNote]:
    """Return the note of each table, by its name."""
    files = sorted(folder.glob("*.json"))
    return {file.stem: TableNote.from_json(json.loads(file.read_bytes())) for file in files}
