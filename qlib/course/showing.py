"""Values and calls as they appear in a reply."""

import re
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

_FAMILIES = {"expon": "exponential", "lognorm": "lognormal", "randint": "discrete uniform"}


def code(text: str) -> str:
    """Return any text as Markdown code, in which nothing is markup."""
    text = " ".join(text.split())
    text = text if len(text) <= 300 else text[:300] + " …"
    text = text.encode("utf-8", "backslashreplace").decode()
    fence = "`" * (1 + max(map(len, re.findall("`+", text)), default=0))
    return f"`{text}`" if fence == "`" else f"{fence} {text} {fence}"


def plain(value: Any) -> str:
    """Return a value as a student would write it: rounded, short, and with no numpy wrapping."""
    if isinstance(value, pd.DataFrame):
        return f"<table of {len(value)} rows>"
    if isinstance(value, np.random.Generator):
        return "rng"
    if isinstance(value, pd.Series) and not pd.api.types.is_numeric_dtype(value.index):
        value = value.to_dict()
    if isinstance(value, np.ndarray | np.generic | pd.Series):
        value = value.tolist()
    if isinstance(value, float):
        return f"{value:.6g}"
    if isinstance(value, Mapping):
        return "{" + _first([f"{plain(k)}: {plain(v)}" for k, v in list(value.items())[:13]]) + "}"
    if isinstance(value, list | tuple):
        items = _first([plain(item) for item in value[:13]])
        return f"[{items}]" if isinstance(value, list) else f"({items})"
    if type(value).__name__ == "Job" and hasattr(value, "arrival") and hasattr(value, "service"):
        return f"Job({plain(value.arrival)}, {plain(value.service)})"
    if hasattr(value, "dist") and hasattr(value, "kwds"):
        return f"<{_FAMILIES.get(value.dist.name, value.dist.name)} with mean {value.mean():.4g}>"
    if hasattr(value, "rvs") and hasattr(value, "values") and value.var() == 0:
        return f"<constant {value.mean():g}>"
    if hasattr(value, "rvs") and isinstance(getattr(value, "name", None), str):
        return f"stats.{value.name}"
    return getattr(value, "__name__", None) or re.sub(r" at 0x\w+", "", repr(value))


def shown(value: Any) -> str:
    """Return a value ready for a message."""
    return code(plain(value))


def call_text(function: Any, *args: Any) -> str:
    """Return a call as a student would write it, ready for a message."""
    return code(f"{plain(function)}({', '.join(map(plain, args))})")


def _first(items: list[str]) -> str:
    return ", ".join(items if len(items) <= 12 else [*items[:12], "…"])
