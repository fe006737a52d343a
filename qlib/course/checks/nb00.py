"""Checks for notebook 00, start here."""

from typing import Any

import numpy as np
from scipy import stats

from qlib.course.chance import SEED, expect_drawn, expect_seeded
from qlib.course.compare import call, expect_worked_out
from qlib.course.exercises import NotYet, exercise
from qlib.course.forms import as_numbers
from qlib.course.showing import shown


@exercise("arrivals_per_hour", "your first check")
def arrivals_per_hour(per_hour: Any) -> str:
    traps = {
        "It looks as if you multiplied. A longer time between arrivals gives fewer arrivals.": 4
        * 60,
        "That is the number of arrivals in a minute. The question asks for an hour.": 1 / 4,
        "That is 4 divided by 60. Swap the two numbers.": 4 / 60,
        "That is a string, and not a number. Leave out the quotes.": "15",
    }
    advice = "How many periods of 4 minutes are there in 60 minutes?"
    expect_worked_out("The number of arrivals", per_hour, 60 / 4, advice, traps)
    return "Every check in the course works in this way."


@exercise("seeded_rolls", "the same dice twice")
def seeded_rolls(roll_dice: Any) -> str:
    rolls = np.array([as_numbers(call(roll_dice, k), 10, "Return ten rolls.") for k in range(400)])
    expect_seeded(roll_dice, by=SEED, parts=lambda got: [list(got)])
    if (rolls[:, 0] == rolls.T).all():
        raise NotYet(f"Seed 0 gave {shown(rolls[0])}. Make one generator for all ten rolls.")
    if (faces := np.unique(rolls).tolist()) != [1, 2, 3, 4, 5, 6]:
        why = " `rng.integers` never returns its upper limit." * (faces == [1, 2, 3, 4, 5])
        raise NotYet(f"Your dice show {shown(faces)}, and they should show 1 to 6.{why}")
    expect_drawn("rolls", rolls.ravel(), stats.randint(1, 7))
    return "The same seed repeats the rolls, and another seed gives other rolls."
