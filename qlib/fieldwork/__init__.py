"""From the log of a real queue to a tested model, a staffing plan and a report.

In the order of the work: `customers` and `periods` say who came and when somebody was watching.
`mistakes` finds mistyped rows and the number of servers. `rates` and `model` are the model, which
`replay` and `assumptions` test. `planning` searches for the staff, and `report` writes the page.
"""

from qlib.fieldwork.planning import Plan
from qlib.fieldwork.study import Study, field_study

__all__ = ["Plan", "Study", "field_study"]
