"""Measure the course's speed and memory: python -m benchmarks [PART ...]"""

import argparse
import os
import platform
from importlib.metadata import version

from benchmarks import calibration, comparison, explorers, lessons, logs, scaling, sliders

PARTS = {
    "peers": comparison.report,
    "scaling": scaling.report,
    "lessons": lessons.report,
    "logs": logs.report,
    "sliders": sliders.report,
    "explorers": explorers.report,
    "calibration": calibration.report,
}


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"{', '.join(PARTS)}; or all")
    parts = parser.parse_args().parts or list(PARTS)
    if unknown := set(parts) - set(PARTS):
        parser.error(f"there is no part called {unknown.pop()}")
    packages = ", ".join(f"{name} {version(name)}" for name in ("numpy", "simpy", "ciw"))
    machine = f"{platform.system()} {platform.machine()}, {os.cpu_count()} cores"
    print(f"{machine}, Python {platform.python_version()}, {packages}")
    for part in parts:
        print(f"\n## {part}\n", flush=True)
        PARTS[part]()


if __name__ == "__main__":
    main()
