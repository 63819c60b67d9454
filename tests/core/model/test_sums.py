from collections import Counter
from itertools import combinations

from hypothesis import given
from hypothesis import strategies as st

from obbp_core.model.sums import largest_choice


@given(st.lists(st.integers(1, 12), max_size=9), st.integers(0, 50))
def test_against_every_subset(numbers, most):
    ordered = sorted(numbers, reverse=True)
    subsets = [s for n in range(len(numbers) + 1) for s in combinations(ordered, n)]
    _, best = max((sum(subset), subset) for subset in subsets if sum(subset) <= most)
    assert largest_choice(sorted(Counter(numbers).items()), most) == list(best)
