"""Record the notebooks and tables of this clone as the published ones. `make publish` runs this.

`make figures` must have run just before, since its record says which notebook wrote which table.
"""

import json
from pathlib import Path

from obbp_lab.runner.catalog import read_catalog
from obbp_lab.runner.published import RECORD, published_folder, table_digest
from obbp_lab.runner.reproduce import RECORD as LAST_RUN

ROOT = Path(__file__).resolve().parent.parent


def describe(table: Path) -> dict[str, str]:
    content = table.read_bytes()
    header = content.decode().splitlines()[0]
    return {"columns": header, "sha256": table_digest(content)}


def main() -> None:
    last_run = json.loads((ROOT / LAST_RUN).read_bytes())["notebooks"]
    record = {}
    for notebook in read_catalog():
        files = [published_folder() / name for name in last_run[notebook.name]["files"]]
        tables = {file.stem: describe(file) for file in files if file.suffix == ".csv"}
        record[notebook.name] = {"code": notebook.code_digest, "tables": tables}
    RECORD.write_text(json.dumps(record, indent=1) + "\n", encoding="utf-8", newline="\n")


if __name__ == "__main__":
    main()
