"""A hook of hatchling's, which lets an editable install work from a path that is not ASCII.

Such an install names the clone in a .pth file. Hatchling writes that file in UTF-8, and Python 3.11
reads it in the locale's encoding. So on Windows a clone under José is not found, and with one under
Łukasz, Python cannot even start.
"""

import hashlib
from base64 import urlsafe_b64encode
from typing import Any
from zipfile import ZipFile

from hatchling.builders.hooks.plugin.interface import BuildHookInterface


class AsciiPath(BuildHookInterface[Any]):
    def finalize(self, version: str, build_data: dict[str, Any], artifact_path: str) -> None:
        if version == "editable" and not self.root.isascii():
            # Python runs a line that starts with `import`, and `!a` escapes all that is not ASCII.
            line = f"import sys; sys.path.append({self.root!a})\n"
            _replace_pth(artifact_path, line.encode("ascii"))


def _replace_pth(wheel: str, content: bytes) -> None:
    """Give a wheel's .pth file this content, and renew its line in the wheel's list of files."""
    with ZipFile(wheel) as archive:
        entries = archive.infolist()
        files = {name: archive.read(name) for name in archive.namelist()}
    (pth,) = [name for name in files if name.endswith(".pth")]
    (record,) = [name for name in files if name.endswith("/RECORD")]
    files[record] = files[record].replace(_signature(files[pth]), _signature(content))
    files[pth] = content
    with ZipFile(wheel, "w") as archive:
        for entry in entries:
            archive.writestr(entry, files[entry.filename])


def _signature(content: bytes) -> bytes:
    """Return a file's hash and size, as a wheel lists them."""
    digest = urlsafe_b64encode(hashlib.sha256(content).digest()).rstrip(b"=")
    return b"sha256=%s,%d" % (digest, len(content))
