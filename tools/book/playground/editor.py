"""Prism code editor, which gives a text area line numbers, colours and indentation."""

import json
import posixpath
import re
from base64 import b64encode
from collections.abc import Mapping

from .npm import package_files

VERSION = "5.4.0"
SHA256 = "b735273a0e5aeed63492d0e2a18d75e7e72ccbb960e25b55d75fc4be3eddffa2"  # of npm's archive
MODULES = (
    "dist/index.js",
    "dist/extensions/commands/index.js",
    "dist/utils/index.js",
    "dist/languages/python.js",
    "dist/prism/languages/python.js",
)
IMPORT = re.compile(r'^(import (?:.* from )?")(\.[^"]+)', re.MULTILINE)


def fetch() -> dict[str, bytes]:
    """Return the library's style sheet, and a script that lists its modules."""
    files = package_files("prism-code-editor", VERSION, SHA256)
    modules = json.dumps([_as_address(path, files) for path in MODULES])
    return {
        "prism-code-editor.css": files["dist/layout.css"],
        "prism-code-editor.js": f"const EDITOR_MODULES = {modules};\n".encode(),
    }


def _as_address(path: str, files: Mapping[str, bytes]) -> str:
    """Return a module and its imports as a data: address. From disk, a page may import no file."""

    def inlined(found: re.Match[str]) -> str:
        opening, relative_path = found.groups()
        imported = posixpath.normpath(posixpath.join(posixpath.dirname(path), relative_path))
        return opening + _as_address(imported, files)

    source = IMPORT.sub(inlined, files[path].decode())
    return f"data:text/javascript;base64,{b64encode(source.encode()).decode()}"
