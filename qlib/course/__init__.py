"""The course's own machinery: exercise checks, the student edition and the command line."""

from qlib.course.checking import check, ready
from qlib.course.files import data_file
from qlib.course.setup_check import check_setup

__all__ = ["check", "check_setup", "data_file", "ready"]
