"""What the record itself is too short, too coarse or too incomplete to show."""

from typing import TYPE_CHECKING

import pandas as pd

from qlib.fieldwork.customers import ERROR, tick
from qlib.fieldwork.model import LARGEST_DAY, Model
from qlib.fieldwork.periods import unwatched
from qlib.fieldwork.stand_ins import FEWEST_SERVICES
from qlib.fieldwork.words import counted, duration, listed
from qlib.validate import Floats

if TYPE_CHECKING:
    from qlib.fieldwork.study import Study

FEWEST_CUSTOMERS = 20


def why_no_plan(customers: int, model: Model) -> str:
    """Return why the model cannot be simulated, or nothing if it can."""
    if customers < FEWEST_CUSTOMERS:
        return (
            f"The log has {counted(customers, 'customer')}, and a service level or a plan needs at "
            f"least {FEWEST_CUSTOMERS}. With fewer, the arrival rate and the service times are too "
            "uncertain. Watch for longer: 100 customers or more is a good aim."
        )
    if len(model.services) < FEWEST_SERVICES:
        return (
            f"The log gives {counted(len(model.services), 'service time')}, and a service level or "
            f"a plan needs at least {FEWEST_SERVICES}. Measure some, and give them in minutes with "
            "services=[...]."
        )
    if model.customers_per_day > LARGEST_DAY:
        return (
            f"One day of this log has {model.customers_per_day:,.0f} customers, and the limit "
            f"for a service level or a plan is {LARGEST_DAY:,}. Study a part of the day."
        )
    return ""


def record_doubts(arrived: pd.DataFrame, services: Floats, unread: int) -> list[str]:
    """Return the doubts about customers who left, rows that were lost, and a coarse clock."""
    doubts, count = [], len(arrived)
    gave_up, mistyped = (int((arrived["kind"] == kind).sum()) for kind in ("gave_up", "mistyped"))
    if gave_up > max(3, 0.02 * count) or gave_up > max(2, 0.1 * count):
        doubts.append(
            f"{gave_up} of the {count} customers gave up and left without service. In the model "
            "nobody leaves, so its queue is longer than the real one, and its plan may have more "
            "staff than is needed. Tell the owner how many customers are lost."
        )
    if mistyped + unread > max(4, 0.1 * count):
        doubts.append(
            f"{mistyped + unread} rows of the file could not be used in full, which is too many to "
            "treat as chance mistakes. Correct them: read_log lists each with its reason."
        )
    if len(services) >= FEWEST_SERVICES and services.mean() < tick(services) / 2:
        doubts.append(
            f"The rounding of the times to {duration(tick(services))} is too coarse for services "
            "this short: most of them are recorded as 0. Record the times to the second."
        )
    return doubts


def limits(study: "Study", set_aside: list[tuple[int, str]]) -> list[str]:
    """Return what a reader should know about the record, the most important first."""
    found, rows, services = [], study.customers, study.service_times
    if len(services) and study.tick >= max(services.mean() / 10, 5 / 60):
        zeros = int((rows["service"] < ERROR).sum())
        found.append(
            f"Rounding limits this study: the times are recorded in steps of {duration(study.tick)}"
            + f", so {counted(zeros, 'service')} seem{'s' * (zeros == 1)} to take no time"
            * bool(zeros)
            + ". The model and its tests allow for this, but each recorded time may be wrong by up "
            "to one step, so the observed figures are only approximate. Record seconds next time."
        )
    if hours := unwatched(study.watched):
        found.append(
            f"Nobody watched {listed(hours, 8)}, so the study says nothing about those times."
        )
    if (
        minutes := study.rates["minutes"] / (study.rates["end"] - study.rates["start"])
    ).max() < 1.5:
        found.append("Each time of day was watched on one day only, and other days may differ.")
    elif minutes.min() < 1 + ERROR:
        found.append("Some times of day were watched on one day only, and other days may differ.")
    if not study.watched_was_given:
        found.append("The observation periods were estimated from the arrivals.")
    kinds = rows["kind"].value_counts()
    others = {
        "gave_up": "left without service",
        "already_there": "had arrived before the watching began",
        "still_there": "had not finished when it stopped",
    }
    if parts := [
        f"{counted(kinds[k], 'customer')} {text}" for k, text in others.items() if k in kinds
    ]:
        text = f"{listed(parts)}."
        found.append(text if "already_there" in kinds else text.replace(" it ", " the watching "))
    gave_up = set(rows["line"][rows["kind"] == "gave_up"])
    if lines := [str(line) for line, _ in set_aside if line not in gave_up]:
        found.append(
            f"Set aside when the file was read: line{'s' * (len(lines) > 1)} {listed(lines, 8)}."
        )
    return found
