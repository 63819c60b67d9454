"""OBBP and `best-fit` once more, for numba. Read `obbp_core.obbp` first: that is the definition.

Each file and function is named after the plain Python one that it mirrors, and must give the same
result.

    options       the packers and options that the twin supports, as flags
    frame         model/frame and model/area: the grid, its overhead, and what fits by area
    boxes         model/boxes: cutting one rectangle out of others
    space         model/space: the free rectangles
    prepacking    Stage I
    matrix        the heaviest column
    subset_sum    eq. (2)
    packing_sets  Stage II
    best_fit      Stage III
    algorithm     the three stages, and the way in from Python

Where the plain version appends to a list, the twin writes to an array and returns a count. numba
does not check indices, so every array must be allocated long enough for the worst case.
"""
