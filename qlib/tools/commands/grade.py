"""Mark submissions to an assignment, and write the table to DIR/marks.csv.

This runs the students' code on this computer, with your rights.
"""

import argparse
import csv
import io
from pathlib import Path

from qlib.tools import files, marking


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("folder", type=Path, metavar="DIR", help="a folder made by `qlib release`")
    parser.add_argument(
        "submissions",
        type=Path,
        metavar="SUBMISSIONS",
        help="a folder that holds a folder, or one notebook, for each student",
    )


def run(args: argparse.Namespace) -> None:
    rows = []
    for row in marking.mark(args.folder, args.submissions):
        rows.append(row)
        result = "no mark" if row["total"] is None else f"{row['total']} of {row['out_of']}"
        notes = f" ({row['notes']})" if row["notes"] else ""
        print(f"{row['student']}: {result}{notes}", flush=True)
    table = io.StringIO()
    writer = csv.DictWriter(table, fieldnames=list(rows[0]))
    writer.writeheader()
    writer.writerows(rows)
    # With the byte order mark, Excel reads accented names rightly.
    content, path = table.getvalue().encode("utf-8-sig"), args.folder / "marks.csv"
    try:
        if path.is_file() and (earlier := path.read_bytes()) != content:
            kept = files.write_beside(path.with_name("earlier_marks.csv"), earlier)
            print(f"Kept the earlier table as {kept}")
        files.write(path, content)
    except PermissionError:  # as when Excel has it open, on Windows
        if not path.exists():
            raise
        print(f"{path} is read-only or open in another program, so it still has the old marks.")
        path = files.write_beside(path, content)
    print(f"Wrote {path}")
