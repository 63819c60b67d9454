"""The compiled twin of OBBP and `best-fit`: the same placements, some thirty times as fast.

    choice      whether the twin is worth loading. A small job decides that without numba.
    tables      a frame and its shapes, as arrays
    calling     passes arrays to the kernel, and reads its results
    next_frame  one frame after another, as a scheduler needs
    kernel/     the stages themselves

Users never ask for the twin by name. `pack_many`, sweeps, the scheduler and the sector simulation
use it when it saves time. `pack` never uses it.
"""
