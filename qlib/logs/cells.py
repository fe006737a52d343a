"""What one cell holds, as far as the cell alone can tell.

>>> read_cell("1:05 pm").value, read_cell("1 min 30 s").value
(785.0, 1.5)
>>> read_cell("3:00").kind  # three hours or three minutes: its column must decide
'pair'
"""

import functools
import math
import re
from typing import Literal, NamedTuple

Kind = Literal["blank", "number", "pair", "lap", "clock", "span", "other"]
"""For example: nothing, 2.5, 3:00, 3:00.5, 9:01:30 or 9:01 AM, 45 s, and any other text."""
ON_CLOCK = ("pair", "lap", "clock")


class Cell(NamedTuple):
    """A cell. Its value is a number as written, or else minutes, with a pair read as h:mm."""

    text: str
    kind: Kind
    value: float = math.nan
    am_pm: bool = False
    date: str = ""


_BLANKS = {"", "-", "--", "–", "—", "na", "n/a", "nan", "nat", "null", "none"}
_USUAL = re.compile(r"(\d\d?):([0-5]\d):([0-5]\d)")
_PLAIN = re.compile(r"\d{1,15}(\.\d\d?)?")
_NUMBER = re.compile(r"\+?(\d+[.,]?\d*|[.,]\d+)(e[-+]?\d\d?)?")
_GROUPED = re.compile(r"[1-9]\d{0,2}([ ,.'’])\d{3}(?:\1\d{3})*(?:(?!\1)[.,]\d+)?")
_CLOCK = re.compile(
    r"(?:(?P<date>.*\d.*?)(?:,? +|t|,? at ))??"
    r"(?P<hours>\d{1,5})(?:(?P<mark>[:.]| ?h ?)(?P<minutes>[0-5]\d)"
    r"(?:(?P=mark)(?P<seconds>[0-5]\d))?(?P<fraction>[.,]\d+)?)?"
    r" ?(?:(?P<half>[ap])\.? ?(?:m\.?)?)?"
    r"(?(date) ?(?:z|utc|gmt|[-+]\d\d(?::?\d\d)?)?)"
)
_DATE = re.compile(
    r"\d[-/.] ?\d\d?[-/.] ?\d|\d/\d|^\d{8}$|jan|feb|ma[ry]|apr|ju[nl]|aug|sep|oct|nov|dec"
    r"|\d{4} ?[年년]|^\D*\d\d?\.? [^\d:]{3,20} \d{4}"
)
_AMOUNT = r"(\d+(?:[.,]\d+)?) ?"
_SPAN = re.compile(
    rf"(?:{_AMOUNT}(?:h|hrs?|hours?) ?)?(?:{_AMOUNT}(?:m|mins?|minut\w*|мин|分|['’′])\.? ?)?"
    rf"(?:{_AMOUNT}(?:s|se[ckg]s?|seconds?|сек|秒|\"|''|”|′′)\.?)?"
)


def read_cell(text: str, decimal: str | None = None) -> Cell:
    """Return what a cell holds. Without `decimal`, a lone point or comma is the decimal mark."""
    if usual := _USUAL.fullmatch(text):  # two short cuts: the rules below give the same, slowly
        return Cell(text, "clock", int(usual[1]) * 60 + int(usual[2]) + int(usual[3]) / 60)
    if _PLAIN.fullmatch(text):
        return Cell(text, "number", float(text))
    plain = " ".join(text.lower().split()).removeprefix("'").removeprefix("0 days ")
    plain = re.sub(r"^(kl|godz)\.? ?|(?<=:\d\d) ?(uhr|uur|h|hr?s|wib)\.?$", "", plain)
    if not plain.isascii():
        plain = re.sub(r"(上午|午前|오전) ?(.*)", r"\2 am", plain)
        plain = re.sub(r"(下午|午後|오후) ?(.*)", r"\2 pm", plain)
    if plain in _BLANKS:
        return Cell(text, "blank")
    if len(plain) > 60:
        return Cell(text, "other")
    if ":" not in plain and not math.isnan(number := _number(plain, decimal)):
        return Cell(text, "number", number)
    if (match := _CLOCK.fullmatch(plain)) and (cell := _clock(text, match)):
        return cell
    if match := _SPAN.fullmatch(plain):
        hours, minutes, seconds = (float(part.replace(",", ".")) for part in match.groups("0"))
        return Cell(text, "span", hours * 60 + minutes + seconds / 60)
    return Cell(text, "other")


@functools.lru_cache(4096)
def holds_time(text: str) -> bool:
    """Say whether a cell could be a time, in any form."""
    return bool(text) and read_cell(text).kind not in ("blank", "other")


def looks_like_date(text: str) -> bool:
    """Say whether text has the shape of a date."""
    return bool(re.search(r"\d", text) and _DATE.search(text.lower()))


def _number(text: str, decimal: str | None) -> float:
    simple = _NUMBER.fullmatch(text)
    if (grouped := _GROUPED.fullmatch(text)) and (not simple or decimal not in (None, grouped[1])):
        return float(text.replace(grouped[1], "").replace(",", "."))
    return float(text.replace(",", ".")) if simple else math.nan


def _clock(text: str, match: re.Match[str]) -> Cell | None:
    date, first, mark, minutes, seconds, fraction, half = match.groups("")
    hours, part = int(first), float(fraction.replace(",", ".") or 0)
    if not (minutes or half) or (date and not looks_like_date(date)):
        return None
    if half and hours <= 12:
        hours = hours % 12 + (12 if half == "p" else 0)
    elif half == "a" or (hours > 24 and (half or date)):
        return None
    value = hours * 60.0 + int(minutes or 0)
    if seconds or half or date or mark != ":":
        if fraction and not seconds:
            return None
        return Cell(text, "clock", value + (int(seconds or 0) + part) / 60, bool(half), date)
    return Cell(text, "lap" if fraction else "pair", value + part)
