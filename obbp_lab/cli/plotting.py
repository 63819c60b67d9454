"""Make a command's figures look the same for everyone, whatever their matplotlibrc says."""

from collections.abc import Iterator
from contextlib import chdir, contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory


def load_matplotlib() -> None:
    """Load matplotlib beside an empty matplotlibrc, which it then reads in place of the user's."""
    with TemporaryDirectory(prefix="obbp-") as folder, chdir(folder):
        Path("matplotlibrc").touch()
        import matplotlib  # noqa: F401


@contextmanager
def own_style() -> Iterator[None]:
    """Draw in the book's style alone, even if a user's packer has loaded and styled matplotlib."""
    load_matplotlib()
    import matplotlib

    from obbp_lab.plots import use_style

    with matplotlib.rc_context():
        matplotlib.rcdefaults()
        use_style()
        yield
