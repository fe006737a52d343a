"""Which column is which: by an argument, else by an English header, else by the values."""

import functools
import itertools
import re
from collections.abc import Iterable, Iterator

import numpy as np

from qlib.logs.doubts import Arguments, Offer, UnclearLog, written
from qlib.logs.evidence import (
    Column,
    Reading,
    apart,
    derived,
    equals,
    follows,
    marks_days,
    on_one_clock,
    queue_like,
)

MOMENTS, LENGTHS = ("arrival", "start", "end"), ("gap", "wait", "stay")
NAMES = {
    "arrival": "the arrival",
    "gap": "the interarrival time",
    "start": "the start of service",
    "end": "the end of service",
    "wait": "the waiting time",
    "service": "the service time",
    "date": "the day",
}
ADDS_UP = 100
"""The score of three sure moments, or of lengths that add up to the stay. It rules out the rest."""
MOST_COLUMNS = 10
"""How many columns are tried in one role."""
NO_ARRIVALS = (
    "the file has no arrivals, and waiting times cannot be calculated from it. You can still fit "
    "a distribution to its service times: read them with pandas, and pass them to qlib.fit. To "
    "study the queue, observe it again and record when each customer joins it."
)


def find_columns(
    columns: list[Column], found: dict[str, Column], given: Arguments, *, headed: bool
) -> tuple[dict[str, Column], list[str], list[Offer], Iterable[Offer]]:
    """Add to the columns `found` by name. Return them, notes, possible days and fuller readings."""
    known = {r: c for r, c in found.items() if r == "arrival" or (c.size and r != "date")}
    for role in known.keys() & {"gap", "wait"} - given.keys():
        column = known[role]
        arrivals = any(c.of_day and derived(column, [c]) for c in columns if role == "gap")
        if arrivals or column.surely_moments or 2 * column.size <= len(column.filled):
            del known[role]  # it is not needed, or not what its header says
    named = {role: column for role, column in known.items() if given.get(role)}
    if question := _contradiction(columns, known, named):
        named = {role: column for role, column in named.items() if role != "service"}
        raise UnclearLog(question, _offers(columns, named, known, given))
    chains = _chains(columns, known, given)
    guessed = _evident(chains, known, bool(named)) if headed or named else {}
    reading = _needed(known | guessed)
    if not _has_arrivals(reading):
        offers = [*_offers(columns, known, known, given)]
        if "start" in known.keys() - named.keys():  # "Start" may be the start of the visit
            offers += _offers(columns, {r: known[r] for r in known if r != "start"}, known, given)
        raise UnclearLog(_question(columns, chains, offers, headed), offers)
    fuller = _offers(columns, dict(reading), known, given) if _partial(reading) else ()
    fuller = (offer for offer in fuller if (offer[0].keys() & NAMES) - reading.keys())
    offers = []
    if guessed and not any(c.clock for c in reading.values()) and _may_be_seconds(reading, given):
        offers.append(({"unit": "seconds"}, "the times are in seconds, and not in minutes"))
    if "date" not in found and not given.keys() & {"date", "one_day"}:
        first = next(reading[role] for role in NAMES if role in reading)
        dates = [c for c in columns if c.dates and 2 * len(set(c.filled)) <= len(c.texts) + 1]
        stamped = first.mostly(lambda cell: cell.date)
        if dates and not stamped:
            guessed["date"] = reading["date"] = max(dates, key=lambda c: len(set(c.filled)))
        elif "gap" not in reading and not stamped:
            labels = [c for c in columns if c not in reading.values() and marks_days(c, first)]
            offers += [_offer({"date": column}) for column in labels]
    notes = _unused(columns, reading, found, given)
    if guessed:
        arguments, meaning = _offer(reading)
        notes.insert(0, f"The values show that {meaning}. To confirm, pass {written(arguments)}.")
    # An empty or unreadable column stays, to be reported when all its rows are read.
    found = {role: column for role, column in found.items() if role not in ("wait", "gap")}
    return found | reading, notes, offers, fuller


def _has_arrivals(reading: Reading) -> bool:
    roles = set(reading)
    started = "start" in roles or {"end", "service"} <= roles
    return bool(roles & {"arrival", "gap"}) or (started and "wait" in roles)


def _partial(reading: Reading) -> bool:
    roles = set(_needed(reading))
    return len(roles & {"start", "end", "service", "wait"}) < 2 or not _has_arrivals(reading)


def _needed(reading: Reading) -> dict[str, Column]:
    """Leave out the interarrival and waiting times where the other columns give them."""
    kept = dict(reading)
    if "arrival" in kept or any(kept[role].of_day for role in MOMENTS if role in kept):
        kept.pop("gap", None)
    if kept.keys() & {"arrival", "gap"} and ("start" in kept or {"end", "service"} <= set(kept)):
        kept.pop("wait", None)
    return kept


def _contradiction(columns: list[Column], known: Reading, named: Reading) -> str:
    """Return what the values say against the headers, or ""."""
    for pair in itertools.combinations([role for role in MOMENTS if role in known], 2):
        first, second = (known[role] for role in pair)
        wrong = (apart(first, second) < 0).sum() > max(1, first.size / 5)
        if wrong and follows(second, first) and not set(pair) <= set(named):
            return f"In most rows, {second.header!r} is before {first.header!r}."
    arrival, service, end = (known.get(role) for role in ("arrival", "service", "end"))
    if arrival and arrival.counter and "arrival" not in named and any(c.of_day for c in columns):
        return f"The column {arrival.header!r} holds running numbers, not times."
    if arrival and service and not (end and "start" in known) and follows(arrival, service):
        inside = (
            end and follows(service, end) and np.nanmin(service.values - apart(arrival, end)) > 0
        )
        climbs = service.runs and "service" not in named and (service.size > 7 or inside)
        if climbs or (arrival.of_day and service.of_day):
            return (
                f"The column {service.header!r} holds times on the same clock as the arrivals, "
                "not lengths of service."
            )
    return ""


def _chains(columns: list[Column], known: Reading, given: Arguments) -> list[Reading]:
    """Return each way to fill the open roles of arrival, start and end, the likeliest first."""
    fixed = {role: known[role] for role in MOMENTS if role in known}
    free = [c for c in _free(columns, known) if c.surely_moments or c.role not in LENGTHS]
    clocks = any(c.of_day for c in [*free, *fixed.values()])
    free = sorted(
        (c for c in free if c.clock or not clocks), key=lambda c: not (c.runs or c.of_day)
    )
    free = free[:MOST_COLUMNS]
    leading = [c for c in [*fixed.values(), *free] if c.runs or c.of_day]
    free = [c for c in free if not derived(c, leading)]
    in_order = functools.cache(follows)
    options = [
        [fixed[role]] if role in fixed else [None] if given.get(role) is False else [*free, None]
        for role in MOMENTS
    ]
    chains: list[Reading] = []
    for choice in itertools.product(*options):
        chain = {role: c for role, c in zip(MOMENTS, choice, strict=True) if c}
        pairs = itertools.combinations(chain.items(), 2)
        if (
            len(set(chain.values())) == len(chain)
            and (chain == fixed or any(c in leading for c in chain.values()))
            and all({r, s} <= set(fixed) or in_order(a, b) for (r, a), (s, b) in pairs)
        ):
            chains.append(chain)
    solid = [set(chain.values()) for chain in chains if _solid(chain) or _close(chain)]
    chains = [c for c in chains if c == fixed != {} or not any(set(c.values()) < s for s in solid)]
    return sorted(chains, key=lambda chain: (not _solid(chain), -len(chain)))


def _free(columns: list[Column], taken: Reading) -> list[Column]:
    return [
        column
        for column in columns
        if column.timed and column not in taken.values() and 3 * column.size > len(column.texts)
    ]


def _solid(chain: Reading) -> bool:
    """Say whether columns are surely moments: by their form, or since they behave as a queue."""
    if len(chain) == 3 and queue_like(chain):
        return True
    waits = apart(chain["arrival"], chain["start"]) if len(chain) == 3 else np.zeros(1)
    return {column.of_day for column in chain.values()} == {True} and bool((waits <= 30).any())


def _close(chain: Reading) -> bool:
    return len(chain) == 3 and all(
        on_one_clock(*pair) for pair in itertools.pairwise(chain.values())
    )


def _evident(chains: list[Reading], known: Reading, told: bool) -> dict[str, Column]:
    """Return the columns that can be taken without asking: there is one reading, and it fits."""
    full = [chain for chain in chains if len(chain) == 3]
    sure = [chain for chain in full if _solid(chain)]
    if not full and told and not _has_arrivals(known):
        sure = [chain for chain in chains if "arrival" in chain and _solid(chain)]
        sure = sure if len(sure) == 1 else []
    rivals = [*sure, *(chain for chain in full if all(c.of_day for c in chain.values()))]
    if not sure or len({tuple(c.values.tobytes() for c in r.values()) for r in rivals}) > 1:
        return {}
    if _at_odds(sure[0], known):
        return {}
    return {role: column for role, column in sure[0].items() if role not in known}


def _at_odds(chain: Reading, known: Reading) -> set[str]:
    """Return the known lengths that are not the time between two moments, one of them new."""
    return {
        role
        for role, pair in {"service": ("start", "end"), "wait": ("arrival", "start")}.items()
        if role in known and set(pair) <= set(chain) and not set(pair) <= set(known)
        if not equals(known[role].values, apart(chain[pair[0]], chain[pair[1]]))
    }


def _offers(
    columns: list[Column], fixed: Reading, known: Reading, given: Arguments
) -> Iterator[Offer]:
    """Yield the readings that keep the `fixed` columns, the likeliest first."""
    ranked: list[tuple[float, Reading]] = []
    for chain in _chains(columns, fixed, given)[: 2 * MOST_COLUMNS]:
        left = {*MOMENTS, *(_at_odds(chain, known) - given.keys() if len(chain) == 3 else ())}
        base = {r: c for r, c in known.items() if r not in left and c not in chain.values()}
        if not any(
            on_one_clock(c, m) for r, c in base.items() if r not in fixed for m in chain.values()
        ):
            ranked += _with_lengths(columns, _needed({**base, **chain}), given)
    ranked.sort(key=lambda pair: -pair[0])
    for _, reading in [pair for pair in ranked if pair[0] > ADDS_UP] or ranked:
        arguments, meaning = _offer(reading)
        spare = [r for r in known if r not in (*reading, "arrival", "gap")]
        arguments |= {role: False for role in spare if known[role] not in reading.values()}
        yield arguments, meaning
        if reading != known and _may_be_seconds(reading, given):
            argument = "service_unit" if any(c.clock for c in reading.values()) else "unit"
            yield arguments | {argument: "seconds"}, f"{meaning}, in seconds"


def _may_be_seconds(reading: Reading, given: Arguments) -> bool:
    """Say whether the durations have no unit, and would be long ones in minutes."""
    moments = [reading[role] for role in MOMENTS if role in reading]
    if given.keys() & {"unit", "service_unit"}:
        return False
    if length := reading.get("service") or reading.get("wait"):
        return not length.has_unit and np.nanmedian(length.values) >= 10
    plain = len(moments) > 1 and not any(column.has_unit for column in moments)
    return plain and bool(np.nanmedian(apart(*moments[-2:])) >= 10)


def _with_lengths(
    columns: list[Column], base: Reading, given: Arguments
) -> Iterator[tuple[float, Reading]]:
    """Yield `base` with each choice of the lengths that it lacks, and a score for the choice."""
    chain = {role: base[role] for role in MOMENTS if role in base}
    moments = list(chain.values())
    free = [c for c in _free(columns, base) if not c.surely_moments]
    free = [c for c in free if not any(on_one_clock(c, moment) for moment in moments)]
    free = [c for c in free if c.has_unit or np.nanmedian(c.values) < 3600]  # or it is a price
    units = any(c.has_unit for c in [*free, *base.values()] if c not in moments)
    spent = {c for c in free if c.role == "stay" or derived(c, moments)}
    free = sorted(free, key=lambda c: (c in spent, -c.weight))[: MOST_COLUMNS // 2]
    roles = ["service", "wait", *(() if moments else ("gap",))] if _partial(base) else []
    known = {*base, "wait"} if {"arrival", "start"} <= set(base) else set(base)
    roles = [role for role in roles if role not in known and given.get(role) is not False]
    for choice in itertools.product([*free, None], repeat=len(roles)):
        more = {role: c for role, c in zip(roles, choice, strict=True) if c}
        reading = {**base, **more}
        lone = len(chain) == 1 and "arrival" not in chain and "wait" in more
        misnamed = any(c.role in {"gap", "wait", "service"} - {r} for r, c in more.items())
        if len(set(more.values())) < len(more) or misnamed or not _has_arrivals(reading) or lone:
            continue
        score = sum(-1 if role == "wait" else c.weight for role, c in reading.items())
        score += ADDS_UP if len(chain) == 3 and _solid(chain) else 2 * (len(chain) > 1)
        if fits := not _partial(reading) and queue_like(_needed(reading)):
            score += 10
        if set(reading) == {"arrival", "end", "wait", "service"}:
            if equals(reading["wait"].values + reading["service"].values, apart(*moments)):
                yield ADDS_UP + score, reading
            continue
        if any(c in spent or (c.runs and c.size > 7 and r != "wait") for r, c in more.items()):
            continue
        # Whole numbers with no unit are more often counts than lengths.
        counts = {role for role, c in more.items() if c.whole and not c.has_unit}
        unlikely = counts and (len(moments) > 1 or "wait" in counts or units and "gap" in counts)
        if fits or not unlikely:
            yield score, reading


def _offer(reading: Reading) -> Offer:
    headers = {role: reading[role].header for role in NAMES if role in reading}
    parts = [f"{header!r} is {NAMES[role]}" for role, header in headers.items()]
    return headers, " and ".join(filter(None, [", ".join(parts[:-1]), parts[-1]]))


def _question(
    columns: list[Column], chains: list[Reading], offers: list[Offer], headed: bool
) -> str:
    headers = [column.header for chain in chains[:1] for column in chain.values()]
    best = offers[0][0] if offers else {}
    for column in columns:
        if not column.size and column.mostly(lambda cell: re.search(r"\d:\d", cell.text)):
            return f"{column.filled[0].text!r} cannot be read as a time. Write times as 9:01:30."
    if not headed:
        return "The times are not under a header, so the columns are called by their numbers."
    if best.keys() >= {"arrival", "end", "wait", "service"}:
        return "Two durations add up to each visit, but which of the two is the service time?"
    if len(headers) == 2 and "gap" not in best:
        return (
            f"The columns {headers[0]!r} and {headers[1]!r} hold times, but the values do not show "
            "which two of arrival, start and end they are. If they are the start and the end of "
            f"service, {NO_ARRIVALS}"
        )
    if len(headers) == 3 or "arrival" in best:
        return "The headers and the values do not show which column is which."
    return (
        "No column seems to hold times of arrival. If the rows are counts per interval, pass them "
        f"to qlib.rates_from_counts. Unless a column holds interarrival times, {NO_ARRIVALS}"
    )


def _unused(columns: list[Column], reading: Reading, found: Reading, given: Arguments) -> list[str]:
    """Return a note on the columns of times or lengths that play no part."""
    moments = [reading[role] for role in MOMENTS if role in reading]
    names = [
        repr(c.header)
        for c in columns
        if c.timed and c not in reading.values()
        if given.get(c.role or "") is not False
        if c is not found.get("date")
        if c.has_unit or c.role in LENGTHS or derived(c, moments)
        or any(follows(c, other) or follows(other, c) for other in moments)
        or (_partial(reading) and not c.runs)
    ]  # fmt: skip
    return [f"Not used, but may hold times or durations: {', '.join(names)}."] * bool(names)
