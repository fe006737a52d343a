"""What a header says: which column it stands over, and in what unit.

Every word of a header must be a known one. So "Time between arrivals" and "Queue end" are passed
over, where a search for "arrival" or "end" would take them for what they are not.

>>> role_of("Start of service"), role_of("Service time (s)"), role_of("Inter-arrival time")
('start', 'service', None)
>>> unit_of("Service time (s)"), unit_of("arrival [mm:ss]")
('seconds', 'm:ss')
"""

import functools
import re


def _any_of(words: str) -> str:
    return f"(?:{'|'.join(words.split())})"


_UNITS = {
    "h:mm": r"\b(h+|hrs?|hours?)[:. _]?(mm|mins?|minutes?)|\bh:m\b|\b(12|24) ?-?(h|hr|hour)\b",
    "m:ss": r"\b(m+|mins?|minutes?)[:. _]?(ss|secs?|seconds?)\b|\bm:s\b",
    "milliseconds": r"\b(ms|msec|milliseconds?)\b",
    "seconds": r"(?<!['’])\b(s|se[ckg]s?|se[ckg][uo]nd\w*|сек\w*|detik|saniye|sn)\b|秒|\(초",
    "minutes": r"\b(m|mins?|minut\w*|мин\w*|menit|dakika|dk)\b|分钟|\([分분]",
    "hours": r"\b(h|hrs?|hours?)\b",
}
_FILLER = re.compile(
    _any_of(
        "times? timestamp stamp datetime clock t of the at in customers? cust client patient"
        " person actual observed am pm h+ hrs? hours? m+ mins? minutes? s+ secs? seconds? ms"
        " milliseconds? hh?mm(ss)? mmss"
    )
)
_SERVICE = _any_of("service services serv svc srv serving served serve")
_START = _any_of("starts? started starting begins? began beginning")
_END = _any_of("ends? ended ending finish(e[ds])? stop stopped done complete[ds]? completion")
_LENGTH = _any_of("duration length")
_ARRIVAL = _any_of("arrivals? arrive[ds]? arr join(s|ed)? enter(s|ed)? entry")
_LEAVE = _any_of("departures? depart(s|ed)? dep leaves? leaving left exit(s|ed)? out")
_ROLES = {
    "arrival": f"((queue|line) ?)?{_ARRIVAL}( ?(queue|line|system))?",
    "start": f"({_SERVICE} ?)?{_START}( ?{_SERVICE})?",
    "end": f"({_SERVICE} ?)?({_END}|{_LEAVE})( ?({_SERVICE}|system))?",
    "service": f"(?!served){_SERVICE}( ?{_LENGTH})?|{_LENGTH} {_SERVICE}|duration|to serve",
    "date": "(arrival |observation |visit )?date( arrival| observation| visit)?",
    "gave_up": "gave ?up",
    "watch_start": "watch ?start",
    "watch_end": "watch ?end",
    "day": "day( no| number| week)?|weekday",
}
_TIME_IN = (["in"], ["time", "in"], ["in", "time"])
_LENGTHS = {
    "gap": r"(arrivals? )?(gaps?|inter ?(arrivals?|arr))|iat|(gap |interval )?between( arrivals?)?"
    r"|since (last|previous)( arrival)?",
    "wait": r"(queue )?(waits?|waited|delay)( wait| queue| line| duration)?|wq",
    "stay": r"(spent |total )?(system|sojourn|residence|stay)|total",
}


def words_of(header: str) -> list[str]:
    """Return the words of a header in lower case, however they were joined."""
    return re.findall(r"[^\W_]+|#", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", header).lower())


@functools.lru_cache(4096)
def role_of(header: str) -> str | None:
    """Return the column that a header names, or None."""
    if words_of(re.sub(r"\(.*\)|\[.*\]", " ", header[:100])) in _TIME_IN:
        return "arrival"
    return _match(header, _ROLES)


@functools.lru_cache(4096)
def length_of(header: str) -> str | None:
    """Return "gap", "wait" or "stay", for the lengths that the other columns may also give."""
    if "time" in header.lower() or unit_of(header):  # or else "Queue" may be a number of people
        header = re.sub(
            r"(?i)(spent )?(wait|queue?)ing|(spent )?(in )?(the )?(queue|line)", "wait", header
        )
    return _match(header, _LENGTHS)


def _match(header: str, forms: dict[str, str]) -> str | None:
    text = " ".join(words_of(re.sub(r"\(.*\)|\[.*\]", " ", header[:100])))
    text = re.sub(r"\b(after|since|from) (midnight|opening|start)$", "", text)
    text = re.sub(r"(?<=\w) date (and )?time|^date (and )?time (?=\w)", " ", text)
    kept = [word.removesuffix("time") for word in text.split() if not _FILLER.fullmatch(word)]
    return next((role for role, form in forms.items() if re.fullmatch(form, " ".join(kept))), None)


def unit_of(header: str) -> str | None:
    """Return the unit that a header states, or None."""
    text = re.sub(r"(?<=[a-z])(?=[A-Z][a-z])|_", " ", header).lower()
    return next((unit for unit, form in _UNITS.items() if re.search(form, text)), None)
