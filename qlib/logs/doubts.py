"""Doubts about a whole file, and the calls that settle them.

The other modules only propose arguments. Each proposal is tried here before a message offers it.
"""

import itertools
from collections.abc import Callable, Iterable, Iterator
from typing import Any

import pandas as pd

Arguments = dict[str, Any]
Offer = tuple[Arguments, str]
"""Keyword arguments of `read_log`, and what they mean for this file."""
MOST_OFFERS = 12


class UnclearLog(ValueError):
    """The file can be read in more than one way, or only with more arguments.

    `offers` is a list of (arguments, meaning). `read_log(path, **arguments)` works for each.
    """

    def __init__(self, message: str, offers: Iterable[Offer] = ()) -> None:
        super().__init__(message)
        self.offers = list(offers)


def either(question: str, argument: str, meanings: dict[Any, str]) -> UnclearLog:
    """Return a doubt that one argument settles."""
    return UnclearLog(question, [({argument: value}, text) for value, text in meanings.items()])


def tried(read: Callable, given: Arguments, offers: Iterable[Offer], tries: int) -> list[Offer]:
    """Return the offers that give a table, each with the further arguments that it needs."""

    def follow(known: Arguments, said: str, offers: Iterable[Offer]) -> Iterator[tuple]:
        nonlocal tries
        for more, meaning in offers:
            arguments, meaning = known | more, f"{said}; {meaning}" if said else meaning
            new = arguments not in [given, *seen] and not (said and False in map(more.get, known))
            if new and tries > 0 and len(found) < MOST_OFFERS:
                tries -= 1
                seen.append(arguments)
                try:
                    log, _, further = read(arguments)
                except ValueError as error:
                    yield from follow(arguments, meaning, getattr(error, "offers", []))
                    continue
                yield arguments, meaning, log
                if not arguments.keys() & {"arrival", "gap", "wait"}:
                    queue.append(follow(arguments, meaning, further))

    found: dict[bytes, tuple[Offer, int, int]] = {}
    seen: list[Arguments] = []
    queue = [follow(given, "", offers)]
    for arguments, meaning, log in itertools.chain.from_iterable(queue):
        left = sum(row["kind"] == "gave_up" for row in log.attrs["incomplete"])
        faults = len(log.attrs["set_aside"]) - left
        offer = arguments, f"{meaning}. This gives {_figures(log)}"
        found.setdefault(log.to_numpy().tobytes(), (offer, faults, len(log)))
    fewest = min((faults for _, faults, _ in found.values()), default=0)
    # A reading that most rows contradict is no reading.
    return [offer for offer, faults, kept in found.values() if faults - fewest <= kept / 2]


def written(arguments: Arguments) -> str:
    """Return arguments as they are typed in a call."""
    return ", ".join(
        f'{name}="{value}"' if name.endswith(("unit", "decimal")) else f"{name}={value!r}"
        for name, value in arguments.items()
    )


def listed(offers: list[Offer], given: Arguments) -> str:
    """Return the end of a message: each call, and what it means."""
    added = [{name: new[name] for name in new if new[name] != given.get(name)} for new, _ in offers]
    short = " or ".join(map(written, added))
    lead = f" Pass {short}." if all(len(more) == 1 for more in added) and len(added) < 4 else ""
    calls = "".join(f"\n  read_log(path, {written(new)})\n    if {text}." for new, text in offers)
    return f"{lead}\nUse the call that is true of your file:{calls}" if offers else ""


def _figures(log: pd.DataFrame) -> str:
    log = pd.DataFrame(log.to_numpy(), columns=log.columns)  # pandas would copy .attrs at each step
    days = log["day"].nunique()
    means = {"wait": (log["start"] - log["arrival"]).mean(), "service": log["service"].mean()}
    parts = [f"{len(log)} customer{'s' * (len(log) != 1)}" + f" on {days} days" * (days > 1)]
    for name, mean in means.items():
        parts.append(f"no {name} times" if pd.isna(mean) else f"mean {name} {mean:.4g} min")
    return ", ".join(parts).replace("no wait times", "no waiting times")
