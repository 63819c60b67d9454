"""Write the book. If anything is wrong with it, say what, and leave the last one as it was."""

import argparse
import shutil
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from sphinx.cmd.build import build_main

from obbp_lab._support.streams import print_plainly

from .links import faults_in
from .playground.build import NOTEBOOK, write_playground
from .sources import lay_out

HERE = Path(__file__).resolve().parent
MARK = ".buildinfo"  # Sphinx leaves this in every book


def build(project: Path, book: Path) -> None:
    if book.exists() and not (book / MARK).exists():
        sys.exit(f"{book} is not a book, so it is not replaced. Move it, or name another --out.")
    with TemporaryDirectory() as scratch:
        folder = Path(scratch).resolve()
        source, html, cache = folder / "src", folder / "html", folder / "cache"
        lay_out(project, source)
        options = ["--quiet", "--fail-on-warning", f"--conf-dir={HERE}", f"--doctree-dir={cache}"]
        status = build_main([*options, str(source), str(html)])
        if status != 0:
            sys.exit("The book was not written: see the warnings above.")
        if (project / NOTEBOOK).exists():
            write_playground(project, html)
        if faults := faults_in(html):
            sys.exit("\n".join([*faults, "The book was not written."]))
        if book.exists():
            shutil.rmtree(book)
        shutil.copytree(html, book)
    print(f"The book is at {book / 'index.html'}")


if __name__ == "__main__":
    print_plainly()
    parser = argparse.ArgumentParser(prog="python -m tools.book", description=__doc__)
    parser.add_argument("--out", type=Path, default=Path("out", "book"), help="default: out/book")
    build(HERE.parent.parent, parser.parse_args().out)
