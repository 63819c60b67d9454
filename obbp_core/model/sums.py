"""Which totals can some of these numbers add up to? The quick way to find the largest.

A set of totals is kept as one int, whose bit n is 1 if n is a total. So 1 is the set {0}, "add 5
to every total" is a shift by 5 bits, and the union of two sets is `|`. Each is one step for
Python, whatever the set's size.
"""

from collections.abc import Sequence

JUST_ZERO = 1


def largest_choice(stock: Sequence[tuple[int, int]], most: int) -> list[int]:
    """Return numbers that reach the largest total up to `most`, from (number, copies) pairs.

    The stock is in ascending order. Of several choices this is the one with the largest numbers,
    and they come largest first.
    """
    up_to_most = (1 << (most + 1)) - 1  # the set {0, 1, …, most}

    # Forward: note the totals that the smaller numbers reach, and add each number to them.
    totals = JUST_ZERO
    steps = []
    for number, copies in stock:
        steps.append((number, copies, totals))
        # Add the copies in batches, each half of those left: 7 as 4, 2 and 1. Some of the
        # batches add up to any count that might be wanted.
        while copies:
            batch = (copies + 1) // 2
            added = number * batch
            if added <= most:
                totals |= (totals << added) & up_to_most
            copies -= batch

    # Backward: take as many of each number as the smaller ones can complete.
    missing = totals.bit_length() - 1  # the largest total in the set
    chosen = []
    while missing:
        number, copies, totals_of_smaller = steps.pop()
        while copies:
            rest = missing - number * copies
            if rest >= 0 and (totals_of_smaller >> rest) & 1:  # `rest` is in that set
                chosen += [number] * copies
                missing = rest
                break
            copies -= 1
    return chosen
