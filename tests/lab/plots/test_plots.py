import pandas as pd

from obbp_core import Frame, pack
from obbp_lab.plots import as_table, plot_packing, save

PACKING = pack([100, 88, 67], Frame.preset("paper"))


def test_a_frame_names_its_bursts_and_hatches_its_padding():
    (ax,) = plot_packing(PACKING).axes
    assert {"100", "88", "67", "preamble", "DL-MAP"} <= {text.get_text() for text in ax.texts}
    (hatched,) = [c for c in ax.collections if c.get_hatch()]
    assert sum(p.get_extents().width * p.get_extents().height for p in hatched.get_paths()) == 1


def test_a_packing_shows_itself():
    assert PACKING._repr_png_().startswith(b"\x89PNG")


def test_saving_twice_gives_the_same_bytes(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in ("a", "b"):
        save(plot_packing(PACKING), name, pd.DataFrame({"x": [1 / 3, -1e-12]}))
    for kind in ("png", "svg"):
        assert (tmp_path / f"out/figures/a.{kind}").read_bytes() == (
            tmp_path / f"out/figures/b.{kind}"
        ).read_bytes()
    assert (tmp_path / "out/figures/a.csv").read_text() == "x\n0.333333\n0.0\n"


def test_a_table_shows_intervals():
    table = pd.DataFrame({"packer": ["a|b"], "x": [0.5], "x_low": [0.4], "x_high": [0.6]})
    assert repr(as_table(table, percent=True)).endswith(r"| a\|b | 50.0 (40.0 to 60.0) |")
