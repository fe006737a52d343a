"""What a notebook imports: the exercise checks, the set-up check and the data files."""

from qlib.course.checking import check, ready
from qlib.course.folders import data_file
from qlib.course.setup_check import check_setup

__all__ = ["check", "check_setup", "data_file", "ready"]
