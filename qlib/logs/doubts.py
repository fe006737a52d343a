"""Doubts about a whole file, and the calls that settle them."""

from collections.abc import Iterable
from typing import Any

Offer = tuple[dict[str, Any], str]
"""Keyword arguments of `read_log`, and what they mean for this file."""


class UnclearLog(ValueError):  # noqa: N818
    """The file can be read in more than one way, or only with more arguments.

    `offers` is a list of (arguments, meaning). `read_log(path, **arguments)` works for each.
    """

    def __init__(self, message: str, offers: Iterable[Offer] = ()) -> None:
        super().__init__(message)
        self.offers = list(offers)
