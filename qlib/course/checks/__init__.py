"""The checkers, a file for each notebook. Importing a file registers its checkers."""

from importlib import import_module
from pathlib import Path


def load(mentioning: str = "") -> None:
    """Import every file of checkers, or only those that contain this text."""
    for path in sorted(Path(__file__).parent.glob("[a-z]*.py")):
        if mentioning in path.read_text(encoding="utf-8"):
            import_module(f"{__name__}.{path.stem}")
