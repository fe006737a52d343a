import random

import numpy as np
from numpy.random import default_rng

shared = default_rng(0)

RIGHT = [
    ("arrivals_per_hour", np.int64(15)),
    ("seeded_rolls", lambda seed: random.Random(seed).choices(range(1, 7), k=10)),
    ("seeded_rolls", lambda seed: default_rng(seed).choice(6, 10) + 1),
]

WRONG = [
    ("arrivals_per_hour", 240, "multiplied"),
    ("arrivals_per_hour", 0.25, "in a minute"),
    ("arrivals_per_hour", 4 / 60, "Swap the two numbers"),
    ("arrivals_per_hour", "fifteen", "How many periods"),
    ("seeded_rolls", lambda seed: shared.integers(1, 7, 10), "Inside the function"),
    ("seeded_rolls", lambda seed: default_rng(1).integers(1, 7, 10), "use the argument `seed`"),
    (
        "seeded_rolls",
        lambda seed: default_rng(seed).integers(1, 6, 10),
        "never returns its upper limit",
    ),
    ("seeded_rolls", lambda seed: default_rng(seed).integers(1, 7), "ten rolls"),
    ("seeded_rolls", lambda s: [default_rng(s).integers(1, 7) for _ in range(10)], "one generator"),
    ("arrivals_per_hour", "15", "Leave out the quotes"),
]
