"""Observation logs: from a file as someone typed it to a table of minutes.

The work goes through these modules in turn:

- `files` turns text or a workbook into rows of text, and `cells` says what one cell holds;
- `table` finds the header and the rows under it, and `shapes` refuses what is not a log;
- `columns` says which column is which, from the words in `headers` and the tests in `evidence`;
- `units` turns columns into minutes, and `visits` makes each row's times agree;
- `days` follows the clock past noon and midnight, and tells the days apart, with `dates`;
- `timer` takes the place of the last two steps for the timer's file;
- `reading` puts the result together.

One rule holds throughout. A doubt about one row sets that row aside, with a reason. A doubt about
the whole file stops the reading, and `doubts` finds the calls that settle it.
"""

from qlib.logs.doubts import UnclearLog
from qlib.logs.reading import first_rows, read_log

__all__ = ["UnclearLog", "first_rows", "read_log"]
