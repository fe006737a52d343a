import os

import hypothesis
import matplotlib
import pytest

matplotlib.use("Agg")
hypothesis.settings.register_profile(
    "course",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=[hypothesis.HealthCheck.too_slow],  # a slow computer is no failure
)
hypothesis.settings.load_profile("course")
collect_ignore_glob = ["releases/v*"]


def pytest_addoption(parser):
    parser.addoption("--all", action="store_true", help="run the slow tests too")


def pytest_collection_modifyitems(config, items):
    """Leave out the slow tests, unless there is --all or their file or folder is named."""
    named = {(config.invocation_params.dir / arg.split("::")[0]).resolve() for arg in config.args}
    named -= {config.rootpath, config.rootpath / "tests"}
    slow = [item for item in items if item.get_closest_marker("slow")]
    slow = [item for item in slow if named.isdisjoint([item.path, *item.path.parents])]
    if not config.getoption("--all"):
        config.hook.pytest_deselected(items=slow)
        items[:] = [item for item in items if item not in slow]


def _no_skips(report):
    """.ci/run installs everything, so a skip there means that something went untested.

    The variable CI cannot tell: GitHub sets it too, and there nbgrader and Chromium are missing.
    """
    if report.skipped and os.environ.get("QLIB_NO_SKIPS"):
        report.outcome = "failed"
        report.longrepr = f"QLIB_NO_SKIPS is set, but this was skipped: {report.longrepr}"
    return report


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    return _no_skips((yield))


@pytest.hookimpl(wrapper=True)
def pytest_make_collect_report():
    return _no_skips((yield))
