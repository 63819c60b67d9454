"""What the two compiled kernels share: `strips`, and the twin of OBBP.

placements  the columns of an array of placements
cache       where compiled code is kept. This module does not load numba.
linking     how a kernel is optimised once, and not again for each function in it
compiling   the decorators that compile a function, and sizes as 64-bit arrays
check       the rules of a packing, in compiled code
"""
