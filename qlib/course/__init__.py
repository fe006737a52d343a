"""The course's own machinery: exercise checks, the student edition and the command line."""

from qlib.course.checking import check, ready
from qlib.course.files import data_file

__all__ = ["check", "data_file", "ready"]
