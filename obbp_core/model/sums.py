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
    totals, steps = JUST_ZERO, []
    for number, copies in stock:
        steps.append((number, copies, totals))
        while copies:  # half of them at a time, since any count is a sum of some of the halves
            half = (copies + 1) // 2
            if number * half <= most:
                totals |= (totals << number * half) & up_to_most
            copies -= half

    # Backward: take as many of each number as the smaller ones can complete.
    missing, chosen = totals.bit_length() - 1, []
    while missing:
        number, copies, by_smaller = steps.pop()
        while copies:
            rest = missing - number * copies
            if rest >= 0 and (by_smaller >> rest) & 1:
                chosen += [number] * copies
                missing = rest
                break
            copies -= 1
    return chosen
