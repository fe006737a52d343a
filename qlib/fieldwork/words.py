"""Times and numbers as they stand in a sentence."""

import math
from collections.abc import Iterable


def clock(minutes: float, *, seconds: bool = False) -> str:
    """Return a time of day. With `seconds`, they are shown unless they are 0.

    >>> clock(567.5), clock(567.5, seconds=True), clock(1450)
    ('09:27', '09:27:30', '00:10 (+1 day)')
    """
    days, rest = divmod(round(minutes * 60), 86400)
    if (days, rest) == (1, 0):
        return "24:00"
    text = f"{rest // 3600:02}:{rest // 60 % 60:02}" + f":{rest % 60:02}" * bool(
        seconds and rest % 60
    )
    return f"{text} (+{counted(days, 'day')})" if days else text


def between(start: float, end: float) -> str:
    """Return two times of day, as in "09:00 to 10:00"."""
    return f"{clock(start)} to {clock(end)}"


def duration(minutes: float) -> str:
    """Return a length of time in the unit that suits it.

    >>> duration(0.1), duration(1), duration(2.345), duration(180)
    ('6 seconds', '1 minute', '2.3 minutes', '3 hours')
    """
    if minutes < 1 - 1 / 120:
        return counted(round(60 * minutes), "second")
    if minutes < 120:
        return counted(round(minutes, 1 if minutes < 20 else 0), "minute")
    return counted(round(minutes / 60, 1), "hour")


def counted(number: float, thing: str) -> str:
    """Return a number with its noun, as in "1 server" or "2 servers"."""
    return f"{number:,g} {thing}{'' if number == 1 else 's'}"


def percent(fraction: float) -> str:
    """Return a percentage to one decimal. Only 1 itself is shown as 100%."""
    return "100%" if fraction >= 1 else f"{min(100 * fraction, 99.9):.1f}%"


def figure(value: float, spec: str = ".2f") -> str:
    """Return a number for a table, or say that the log does not hold it."""
    return "not recorded" if math.isnan(value) else format(value, spec)


def listed(items: Iterable[str], most: int = 4) -> str:
    """Return "a, b and c", or "a, b, c, d and 3 more"."""
    parts = list(items)
    if len(parts) > most:
        parts[most:] = [f"{len(parts) - most} more"]
    return " and ".join(filter(None, [", ".join(parts[:-1]), *parts[-1:]]))
