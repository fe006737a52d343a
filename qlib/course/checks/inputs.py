"""Awkward inputs that the checks share: ties, repeats, fractions, and no order unless it is needed.

Fractions are halves and quarters where a tie matters, because those are exact in a computer.
"""

from typing import Any

Cases = list[Any]

SAMPLES: Cases = [[2, 4, 9], [3.25, 0.5, 7.5, 0.5, 3.25, 0.5, 11, 1.75], [9, 1.5, 9, 8.25, 6]]
"""The median of each is far from its mean."""
GAPS: Cases = [[2, 1, 4], [0.5, 0, 3, 0.5, 1.25, 3, 0], [1, 1, 2.5], [7]]
STREAMS: Cases = [
    [[4, 3], [2, 3.5]],
    [[4, 3, 1.25, 5], [2, 0.5, 9]],
    [[1, 2, 1], [3], [0.5, 0.5, 2, 4]],
    [[5, 4]],
]
CUSTOMERS: Cases = [
    ([1, 2, 9], [3, 2, 1]),
    ([0, 0, 0, 2, 6, 7], [1.5, 1.5, 1.5, 1.5, 0.25, 2]),
    ([0.25, 0.5, 0.75, 1.5, 2, 20.004, 21], [7, 3, 5, 1, 3, 2, 1]),
    ([4], [2]),
]
"""Arrivals and services. Those who arrive together need the same time, so any tie rule agrees."""
BINNED: Cases = [
    ([4.1, 4.2, 4.4, 4.7, 5.2], [4, 4.5, 5, 5.5]),
    ([3, 0.5, 2, 2.25, 0, 3, 11.5, 4], [0, 2, 5, 7.5, 12]),
]
"""Values and edges: unequal bins, an empty one, and values on an edge."""
PERIODS: Cases = [
    ([4, 6, 0, 3, 7], [5, 3, 4, 6, 2]),
    ([3, 0, 0, 1, 9, 9, 2], [2, 0, 5, 1, 1, 0, 3]),
    ([1, 1], [2, 3]),
]
"""Arrivals and capacities in discrete time."""
