"""nbgrader's command, for a course whose path may have brackets. It runs as a script.

nbgrader begins its file patterns with the path of the course, where `[2026]` would mean one digit.
"""

import glob
import os
from typing import Any

if __name__ == "__main__":
    from nbgrader.apps.nbgraderapp import main

    course, search = os.getcwd(), glob.glob

    def search_the_course(pattern: Any, **options: Any) -> list[Any]:
        if isinstance(pattern, str) and pattern.startswith(course):
            pattern = glob.escape(course) + pattern.removeprefix(course)
        return search(pattern, **options)

    glob.glob = search_the_course  # type: ignore[assignment]
    main()
