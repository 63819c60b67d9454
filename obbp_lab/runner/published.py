"""What we published: each notebook's code, and the tables that it wrote.

The tables themselves are the CSV files of `figures/`. Since `make figures` writes over those,
`published.json` records what they held. `make publish` renews it.
"""

import hashlib
import json
from functools import cache
from pathlib import Path
from typing import NamedTuple

from obbp_lab._support.our_source import carried_folder
from obbp_lab.runner.catalog import Notebook

RECORD = Path(__file__).with_name("published.json")


class PublishedTable(NamedTuple):
    name: str
    notebook: str
    columns: list[str]
    digest: str

    @property
    def path(self) -> Path:
        return published_folder() / f"{self.name}.csv"


class Published(NamedTuple):
    code: dict[str, str]
    """The hash of each notebook's code cells."""
    tables: dict[str, PublishedTable]


def published_folder() -> Path:
    return carried_folder("figures")


def table_digest(content: bytes) -> str:
    """Return a hash of a CSV file that does not depend on its line ends."""
    return hashlib.sha256(content.replace(b"\r\n", b"\n")).hexdigest()


@cache
def published() -> Published:
    record = Published(code={}, tables={})
    for notebook, entry in json.loads(RECORD.read_bytes()).items():
        record.code[notebook] = entry["code"]
        for name, table in entry["tables"].items():
            columns = table["columns"].split(",")
            record.tables[name] = PublishedTable(name, notebook, columns, table["sha256"])
    return record


def is_as_published(notebook: Notebook) -> bool:
    """Return whether this is one of our notebooks, and its code has not been edited."""
    return published().code.get(notebook.name) == notebook.code_digest


def tables_of(notebook: Notebook) -> list[PublishedTable]:
    return [table for table in published().tables.values() if table.notebook == notebook.name]
