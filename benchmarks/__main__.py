"""Measure the course's speed and memory: python -m benchmarks [PART ...]"""

import argparse
import os
import platform
import re
import time
from importlib.metadata import version
from pathlib import Path

from benchmarks import calibration, comparison, explorers, lessons, logs, scaling, sliders, web

PARTS = {
    "peers": comparison.report,
    "scaling": scaling.report,
    "lessons": lessons.report,
    "logs": logs.report,
    "sliders": sliders.report,
    "explorers": explorers.report,
    "web": web.report,
    "calibration": calibration.report,
}


def _processor() -> str:
    linux = Path("/proc/cpuinfo")
    named = re.search(r"model name\s*: (.+)", linux.read_text()) if linux.exists() else None
    return named[1] if named else platform.processor()


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"{', '.join(PARTS)}; or all")
    parts = parser.parse_args().parts or list(PARTS)
    if unknown := set(parts) - set(PARTS):
        parser.error(f"there is no part called {unknown.pop()}")
    packages = ", ".join(f"{name} {version(name)}" for name in ("numpy", "simpy", "ciw"))
    machine = f"{platform.system()} {platform.machine()}, {os.cpu_count()} cores of {_processor()}"
    print(f"{machine}, Python {platform.python_version()}, {packages}")
    began = time.perf_counter()
    for part in parts:
        print(f"\n## {part}\n", flush=True)
        PARTS[part]()
    print(f"\nThese parts took {(time.perf_counter() - began) / 60:.0f} minutes.")


if __name__ == "__main__":
    main()
