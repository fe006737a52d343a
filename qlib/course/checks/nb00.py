"""Checks for notebook 00, start here."""

from typing import Any

import numpy as np

from qlib.course.compare import call, expect_worked_out, same, shown
from qlib.course.exercises import NotYet, exercise


@exercise("arrivals_per_hour", "your first check")
def arrivals_per_hour(per_hour: Any) -> str:
    traps = {
        "It looks as if you multiplied. Longer gaps mean fewer customers.": 4 * 60,
        "That is the number in a minute. The question asks for an hour.": 1 / 4,
        "The division is upside down.": 4 / 60,
        "That is text. Leave out the quotes.": "15",
    }
    advice = "How many gaps of 4 minutes fit into 60 minutes?"
    expect_worked_out("The number in an hour", per_hour, 60 / 4, advice, traps)
    return "That is all there is to a check."


@exercise("seeded_rolls", "the same dice twice")
def seeded_rolls(roll_dice: Any) -> str:
    first, again = call(roll_dice, 1), call(roll_dice, 1)
    if np.shape(first) != (10,):
        raise NotYet(f"With seed 1 you returned {shown(first)}, and it should be ten rolls.")
    if not same(first, again):
        raise NotYet(
            f"Seed 1 gave {shown(first)} and then {shown(again)}. They should be the same. "
            "Make a new generator from `seed` inside the function."
        )
    rolls = np.array([call(roll_dice, seed) for seed in range(40)])
    if (rolls == rolls[0]).all():
        raise NotYet(f"Every seed gave {shown(first)}. Pass `seed` on to the generator.")
    if (rolls[:, 0] == rolls.T).all():
        raise NotYet(f"Seed 1 gave {shown(first)}. Make one generator for all ten rolls.")
    if (faces := np.unique(rolls).tolist()) != [1, 2, 3, 4, 5, 6]:
        why = " `rng.integers` stops one short of its upper limit." * (6 not in faces)
        raise NotYet(f"Your dice show {shown(faces)}, and they should show 1 to 6.{why}")
    return "The same seed repeats the rolls, and another seed gives other rolls."
