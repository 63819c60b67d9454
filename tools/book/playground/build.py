"""Write the playground into a book."""

import json
import shutil
import sys
from base64 import b64decode, b64encode
from io import BytesIO
from pathlib import Path
from typing import Any, get_args
from zipfile import ZIP_DEFLATED, ZipFile, ZipInfo

from jinja2 import Environment, FileSystemLoader

from obbp_core.model.signalling import REPETITIONS
from obbp_core.obbp.conventional import Order
from obbp_core.obbp.options import OPTIONS
from obbp_lab.packers import PACKERS, options_of
from obbp_lab.plots import shown, style

from . import editor, runtime
from .bridge import OFFERED
from .lessons import LESSONS
from .npm import UnavailableError

HERE = Path(__file__).resolve().parent
NOTEBOOK = "notebooks/10_playground.ipynb"
SCRIPTS = (
    "python.js",
    "drawing.js",
    "views.js",
    "stepping.js",
    "editor.js",
    "draft.js",
    "link.js",
    "own.js",
    "page.js",
)
FRAMES = {
    "paper": "paper (60×28)",
    "20mhz": "20 MHz (60×14)",
    "10mhz": "10 MHz (30×14)",
    "5mhz": "5 MHz (15×14)",
    **{grid: f"{grid.replace('x', '×')}, no map" for grid in ("60x28", "60x14", "30x12")},
}
CHOICES = {**OPTIONS, "order": get_args(Order), "admit": ("true", "false")}
HINTS = {
    "direction": "Whether Stage II builds columns or rows",
    "prefer": "Which of two equally full sets is taken: the one with the fewest or the most bursts",
    "factors": "Which shapes count: those of the paper's listing, or any that fit the frame",
    "overflow": "The stage at which the bursts that were not admitted join in",
    "equal": "How often bursts of equal size count in the matrix",
    "sets": "Whether all sets are laid down, or only those that fill a column",
    "order": "Whether the most urgent or the largest burst goes first",
    "admit": "Whether the bursts that fit by area get the first turn, as in OBBP",
}
COLOURS = {
    "ink": style.INK,
    "host": style.HOST,
    "trial": style.BLUE,
    "rectangles": [style.GREEN, style.PURPLE, style.BLUE, style.BROWN, style.ORANGE, style.SKY],
    "bursts": style.BURST_COLOURS,
    "named": style.STAGE_COLOURS | style.OVERHEAD_COLOURS,
}


def write_playground(project: Path, book: Path) -> None:
    folder = book / "_static" / "playground"
    folder.mkdir(parents=True)
    shutil.copy(HERE / "page.css", folder)
    templates = Environment(loader=FileSystemLoader(HERE), autoescape=True)
    try:
        files = runtime.fetch()
        editor_files = editor.fetch()
    except UnavailableError as error:
        print(f"The playground is only a still picture, because {error}.", file=sys.stderr)
        (folder / "still.png").write_bytes(_still_picture(project / NOTEBOOK))
        page = templates.get_template("still.html").render(reason=error)
    else:
        files["obbp.zip"] = _our_python(project)
        files["worker.js"] = (HERE / "worker.js").read_bytes()
        # A page that is opened from disk may load scripts, but may not read any other file.
        encoded = {name: b64encode(content).decode() for name, content in files.items()}
        (folder / "runtime.js").write_text(f"const RUNTIME = {json.dumps(encoded)};\n", "utf-8")
        for name, content in editor_files.items():
            (folder / name).write_bytes(content)
        for script in SCRIPTS:
            shutil.copy(HERE / script, folder)
        page = templates.get_template("page.html").render(_fields(project))
    (book / "playground.html").write_text(page, "utf-8")


def _fields(project: Path) -> dict[str, Any]:
    example = (project / "examples/my_packer.py").read_text("utf-8")
    _, _, after_its_name = example.partition("def columns")
    return {
        "lessons": {name: lesson._asdict() for name, lesson in LESSONS.items()},
        "scripts": ["runtime.js", "prism-code-editor.js", *SCRIPTS],
        "frames": FRAMES,
        "repetitions": REPETITIONS,
        "packers": {name: shown(name) for name in OFFERED},
        "absent": [name for name in PACKERS if name not in OFFERED],
        "options": {
            option: (values, HINTS[option], _packers_with(option))
            for option, values in CHOICES.items()
        },
        "code": "def my_packer" + after_its_name,
        "colours": COLOURS,
        "version": runtime.VERSION,
    }


def _packers_with(option: str) -> list[str]:
    return [name for name in OFFERED if option in (options_of(name) or ())]


def _our_python(project: Path) -> bytes:
    """Return a zip archive of both packages and the bridge."""
    files = [*project.glob("obbp_core/**/*.py"), *project.glob("obbp_lab/**/*.py")]
    sources = {file.relative_to(project).as_posix(): file for file in files}
    for name in ("bridge.py", "command.py"):
        sources[f"playground/{name}"] = HERE / name
    buffer = BytesIO()
    with ZipFile(buffer, "w") as archive:
        for name, path in sorted(sources.items()):
            archive.writestr(ZipInfo(name), path.read_bytes(), ZIP_DEFLATED)
    return buffer.getvalue()


def _still_picture(notebook: Path) -> bytes:
    """Return the first picture that a notebook shows."""
    for cell in json.loads(notebook.read_bytes())["cells"]:
        for output in cell.get("outputs", ()):
            if "image/png" in output.get("data", ()):
                return b64decode(output["data"]["image/png"])
    raise SystemExit(f"The book was not written: {notebook.name} shows no picture.")
