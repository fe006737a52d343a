"""Loading on first use, so that a notebook's first cell waits only for what it needs.

scipy does the same for its own parts: after `import scipy`, the first use of `scipy.stats` loads
it. That takes longer than all the rest, so the model never writes `from scipy import stats`.
"""

from importlib import import_module
from typing import Any


def attribute(package: str, homes: dict[str, str], name: str) -> Any:
    """Load and return a name of the package. `homes` gives the module that holds each name."""
    if name in homes:
        return getattr(import_module(f"{package}.{homes[name]}"), name)
    if name in homes.values():
        return import_module(f"{package}.{name}")
    raise AttributeError(f"module {package!r} has no attribute {name!r}")


def catch_up() -> None:
    """Load scipy.stats, which every lesson uses, before a slider or a check has to wait for it."""
    import_module("scipy.stats")
