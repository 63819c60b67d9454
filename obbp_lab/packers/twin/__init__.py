"""The compiled twin of OBBP and `best-fit`: the same placements, some thirty times sooner.

    choice      whether it pays, which a small job asks without loading numba
    tables      a frame and its shapes, as arrays
    calling     the way to the kernel and back
    next_frame  one frame after another, as a scheduler needs
    kernel/     the stages themselves

Nobody calls it by name. `pack_many`, sweeps, the scheduler and the sector simulation use it where
it pays, and `pack` never does.
"""
