"""The set-up check of the first notebook. When all is well, it reads the same on every computer."""

import sys
from importlib import metadata

from packaging.requirements import Requirement

from qlib.course.folders import data_file

PACKAGES = ["numpy", "scipy", "pandas", "matplotlib"]
WIDGETS = ["jupyterlab", "ipykernel", "ipywidgets"]
RESTART = "Close JupyterLab, and type this in a terminal, in the course folder: python start.py"


def check_setup() -> None:
    """Say whether Python, the packages, the widgets and the data are in order, or what to type."""
    findings = {
        "Python 3.11 or later": _python_faults(),
        "Versions of numpy, scipy, pandas and matplotlib": _package_faults(PACKAGES),
        "JupyterLab and its widgets": _package_faults(WIDGETS),
        "The course's tables, in the folder called data": _data_faults(),
    }
    if faults := _package_faults(["simpy"]):  # silent if well, so that saved outputs stay true
        findings["SimPy, for notebook 12"] = faults
    for subject, faults in findings.items():
        print(f"{'problem' if faults else 'ok':8}{subject}", *faults, sep="\n        ")
    if not any(findings.values()):
        print("You are ready to start.")


def _python_faults() -> list[str]:
    if sys.version_info[:2] >= (3, 11):  # noqa: UP036 (the kernel may be another Python)
        return []
    return [f"This is Python {sys.version.split()[0]}. Install a newer version.", RESTART]


def _package_faults(names: list[str]) -> list[str]:
    try:
        required = [Requirement(line) for line in metadata.requires("queueing-course") or []]
    except metadata.PackageNotFoundError:
        return ["The course is not installed in the Python that runs this notebook.", RESTART]
    faults = []
    for package in (package for package in required if package.name in names):
        try:
            version = metadata.version(package.name)
        except metadata.PackageNotFoundError:
            faults.append(f"{package.name} is not installed.")
            continue
        if not package.specifier.contains(version, prereleases=True):
            faults.append(f"{package.name} has version {version}, but the course needs {package}.")
    return [*faults, RESTART] if faults else []


def _data_faults() -> list[str]:
    try:
        data_file("grill_arrivals.csv")
    except FileNotFoundError:
        return ["They are missing. Type this in a terminal, in the course folder: git restore data"]
    return []
