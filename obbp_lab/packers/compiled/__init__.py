"""What the two compiled kernels share: `strips`, and the twin of OBBP.

placements  the columns of an array of placements
cache       where compiled code is kept, which can be asked without loading numba
compiling   the decorators that compile a function, and the numbers that it takes
check       the rules of a packing, in compiled code
"""
