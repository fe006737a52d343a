"""What is loaded on first use. Each test needs a new Python, in which nothing is loaded yet."""

import subprocess
import sys

import pytest

FIRST_CELL = "import qlib; from qlib.course import check, check_setup, data_file, ready\n"
PICTURES = """
from qlib.display import animate, axes, choice, explore, show, slider
from qlib.display import diagrams, plots, style
"""
UNUSED = {"scipy.stats", "scipy.special", "simpy", "openpyxl", "charset_normalizer", "tqdm"}
UNUSED |= {"qlib.fieldwork", "qlib.fitting", "qlib.logs", "qlib.study", "qlib.display.log_chooser"}
# Student's code that uses scipy's distributions, and notes what it had to wait for.
SIMULATES = """
import sys
waited_for = set()
def simulate():
    before = set(sys.modules)
    qlib.replicate(qlib.exponential(rate=1), qlib.gamma(mean=1, cv=1), customers=5)
    waited_for.update(name for name in set(sys.modules) - before if name[:4] in ("qlib", "scip"))
"""


def loaded_by(code):
    """Run the code, which may assert, and return the names of the modules that are then loaded."""
    code += "\nimport sys; print(); print(*sys.modules)"
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return set(done.stdout.splitlines()[-1].split())


def checkers(modules):
    return {name.rpartition(".")[2] for name in modules if name.startswith("qlib.course.checks.")}


def test_a_first_cell_loads_only_the_model():
    loaded = loaded_by(FIRST_CELL)
    assert not loaded & (UNUSED | {"matplotlib", "ipywidgets"})
    assert not checkers(loaded)


def test_pictures_and_a_hand_table_load_no_more():
    assert not loaded_by(FIRST_CELL + PICTURES + "qlib.serve([1, 2], [3, 4]).summary()") & UNUSED


def test_a_check_and_an_explorer_leave_logs_and_the_field_study_unloaded():
    use = "check('arrivals_per_hour', 15); explore(lambda ax: None, 'A picture.')"
    assert loaded_by(FIRST_CELL + PICTURES + use) & UNUSED <= loaded_by("import scipy.stats")


def test_a_check_loads_the_checkers_of_its_own_notebook():
    assert checkers(loaded_by(FIRST_CELL + "check('arrivals_per_hour', ...)")) == {"nb00"}


def test_every_name_is_there_before_its_first_use():
    loaded_by("""
import qlib, qlib.display
assert {"logs", "study", *qlib.__all__} <= set(dir(qlib))
assert set(qlib.display.__all__) <= set(dir(qlib.display))
assert not hasattr(qlib, "nothing") and not hasattr(qlib.display, "nothing")
assert qlib.logs.read_log is qlib.read_log and qlib.study.validation_study is qlib.validation_study
from qlib import *
from qlib.display import *
assert fit is qlib.fitting.fit and choose_log is qlib.display.log_chooser.choose_log
""")


def test_a_misspelt_check_gets_a_suggestion_from_any_notebook():
    loaded_by(f"""{FIRST_CELL}
try:
    check("simpy_custommer", 1)
except ValueError as error:
    message = str(error)
assert "Did you mean 'simpy_customer'?" in message
""")


def test_checkers_can_be_loaded_again_after_an_interrupt_but_cannot_share_a_name():
    loaded_by(f"""{FIRST_CELL}
import sys, pytest
from qlib.course.exercises import exercise
import qlib.course.checks.nb00
del sys.modules["qlib.course.checks.nb00"]
import qlib.course.checks.nb00
with pytest.raises(ValueError, match="Two checks"):
    exercise("seeded_rolls", "Another")(lambda answer: None)
""")


@pytest.mark.parametrize(
    "use",
    [
        """
from qlib.course.exercises import exercise
exercise("own", "Own")(lambda answer: answer())
check("own", simulate, strict=True)
""",
        """
from qlib.display import explore, slider
control = slider("x", 0, 1)
explore(lambda ax, x: x and (simulate(), moves.append(x)), "A picture.", x=control)
moves = []
control.value = 1
assert moves == [1]
""",
    ],
    ids=["a check", "a slider"],
)
def test_scipy_is_not_left_to_load_during(use):
    loaded_by(FIRST_CELL + SIMULATES + use + "assert not waited_for, waited_for")
