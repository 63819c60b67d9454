"""The compiled search of `strips`: one file for each idea.

A *space* is a free rectangle, perhaps with a *notch* where the map ends in its first column. The
search cuts a *strip* from a space's right or bottom side, and goes on with what is left:

        breadth ┐                 1. A burst, the *anchor* A, opens the strip.
    ┌───┬─────┬─┴───┐ ┐           2. For each breadth that A can take, a knapsack stacks the
    │map│     │ gap │ │              bursts B, C that waste least of the strip's length.
    ├───┘     ├─┬───┤ │           3. The best strip is cut. The rest of the space, and each gap
    │         │ │ C │ │              at the strip's end or beside a burst, is a new space.
    │  the    ├─┴───┤ ├ length    4. A *round* does this until no burst fits. Later rounds
    │  rest   │  B  │ │              choose anchors by chance, and the best round is kept.
    │         ├─────┤ │           5. If bursts fit by area and the rounds keep failing, a second
    │         │  A  │ │              search *splits* frame and bursts in two, again and again.
    └─────────┴─────┘ ┘

Bursts that are alike are one *kind*, and kinds are numbered from the largest. Each file uses only
those above it:

    sorting    the order of bursts, by size or by value
    state      what a search holds
    spaces     the stack of spaces, and placing one burst
    knapsack   step 2
    strip      steps 1 and 3
    undo       an aside: taking back a round's last strips
    rounds     step 4
    groups     the groups of bursts that step 5 tries
    splits     step 5
    bounds     when to stop
    in_order   which rounds `strips` runs
    fill       which rounds `strips-fill` runs
    values     which rounds `strips-fill` runs when bursts have values
    entry      the function that Python calls

A round starts with the bursts that *go in first*, which its caller chooses, and then *tops up* the
spaces that are left with the other bursts. Its *slack* is the number of slots that it may still
waste and yet reach its goal.

Effort is measured by a count of *work*, not by the clock, and all random numbers come from a fixed
seed, so every machine gets the same result. The small numbers that are added to the work are the
rough costs of each step. Changing one of them, or the order of the calls of `chance`, changes the
placements.

Every extra function makes compiling slower, so long functions are laid out in steps, not cut up.
"""

from obbp_lab.packers.strips.kernel.entry import pack_frames

__all__ = ["pack_frames"]
