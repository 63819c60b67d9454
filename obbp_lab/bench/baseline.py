"""The benchmarks' baseline: rectpack, which is what a Python user would reach for otherwise."""

from collections.abc import Sequence
from functools import cache

from obbp_core.model.frame import Frame
from obbp_core.model.packing import Placement
from obbp_core.model.shapes import Shape, exact_shapes

try:
    import rectpack
except ImportError as error:
    raise ImportError(
        'the benchmark needs rectpack. In a clone, install it with: pip install ".[bench]"'
    ) from error


@cache
def _squarest(size: int) -> Shape:
    return min(exact_shapes(size), key=lambda shape: abs(shape.height - shape.width))


def rectpack_bssf(sizes: Sequence[int], frame: Frame) -> list[Placement]:
    """Pack a grid with no overhead by rectpack's MaxRectsBssf, which may rotate a burst.

    Each burst is given the squarest of its shapes that need no padding.
    """
    packer = rectpack.newPacker(pack_algo=rectpack.MaxRectsBssf, rotation=True)
    packer.add_bin(frame.columns, frame.rows)
    for burst, size in enumerate(sizes):
        height, width = _squarest(size)
        packer.add_rect(width, height, burst)
    packer.pack()
    return [
        Placement(burst, row, column, height, width)
        for _bin, column, row, width, height, burst in packer.rect_list()
    ]
