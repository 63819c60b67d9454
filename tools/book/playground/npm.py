"""Others' packages, which come from npm when the book is built, and are not committed."""

import hashlib
import shutil
import subprocess
import tarfile
from pathlib import Path
from tempfile import TemporaryDirectory

TIMEOUT = 300  # seconds


class UnavailableError(Exception):
    """A package could not be fetched. Its text says why, and goes into the book."""


def package_files(name: str, version: str, sha256: str) -> dict[str, bytes]:
    """Return a package's files by path. npm keeps the archive in its cache, so it comes once."""
    npm = shutil.which("npm")
    if not npm:
        raise UnavailableError("npm was not installed")
    with TemporaryDirectory() as folder:
        command = [npm, "pack", f"{name}@{version}", "--prefer-offline", "--ignore-scripts"]
        command += ["--loglevel=error", "--no-update-notifier"]
        try:
            subprocess.run(command, cwd=folder, stdout=subprocess.PIPE, timeout=TIMEOUT, check=True)
            (archive,) = Path(folder).glob("*.tgz")
        except (OSError, ValueError, subprocess.SubprocessError) as error:
            raise UnavailableError(f"npm could not fetch {name} {version}") from error
        found = hashlib.sha256(archive.read_bytes()).hexdigest()
        if found != sha256:
            raise SystemExit(
                f"The book was not written: {name} {version} has the checksum {found}, "
                f"not {sha256}."
            )
        return _files_in(archive)


def _files_in(archive: Path) -> dict[str, bytes]:
    files = {}
    with tarfile.open(archive) as tar:
        for member in tar:
            if file := tar.extractfile(member):  # a folder gives None
                files[member.name.removeprefix("package/")] = file.read()
    return files
