"""A validation study: does the simulator agree with theory, and with another simulator?

Replicate an M/M/c queue and put a confidence interval round each of five measures. The null
hypothesis is that a measure's true mean is the value we compare it with, and we reject it when
that value lies outside the interval. Not rejecting proves nothing: the interval may just be wide.
And since every run starts empty, enough replications will reject the steady-state theory too.
"""

import os
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from zipfile import BadZipFile, ZipFile

import pandas as pd
from numpy.typing import ArrayLike

from qlib import theory, validate
from qlib.distributions import exponential
from qlib.intervals import confidence_interval
from qlib.simulation import replicate

MEASURES = ["mean_queue", "mean_in_system", "mean_wait", "mean_residence", "utilization"]
"""The rows of the table. Textbooks call the first four Lq, L, Wq and W."""

_COLUMNS = {"mean", "theory", "other", "variance", "low", "high", "reject_theory", "reject_other"}
_SEAL = b"qlib study"  # a workbook is a zip file, whose comment is lost when a program saves it
_ROWS_IN_A_SHEET = 2**20


@dataclass(frozen=True, eq=False, repr=False)
class Study:
    """The outcome of a validation study. It shows itself as its table, rounded."""

    table: pd.DataFrame
    """A row for each measure: mean, theory, other, variance, low, high, reject_theory and
    reject_other. The two columns about the other simulator are there only if it was given."""
    replications: pd.DataFrame
    """A row for each replication, and a column for each measure."""

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the table to a .csv file, or to an .xlsx file with the replications on sheet 2.

        An earlier study is replaced. An edited workbook or any other file is kept, with an error.
        """
        target = destination(path, len(self.replications))
        # Write a draft and then rename it, so that a failure leaves no half-written file.
        draft = target.with_name(f".{os.getpid()}.part{Path(path).suffix.lower()}")
        try:
            if draft.suffix == ".csv":
                self.table.to_csv(draft, index_label="measure")
            else:
                self._write_workbook(draft)
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)

    def _write_workbook(self, path: Path) -> None:
        with pd.ExcelWriter(path, engine="openpyxl") as book:
            self.table.to_excel(book, sheet_name="study", index_label="measure")
            self.replications.to_excel(book, sheet_name="replications", index_label="replication")
            for sheet in book.sheets.values():
                for heading in sheet[1]:
                    sheet.column_dimensions[heading.column_letter].width = 16
        with ZipFile(path, "a") as archive:
            archive.comment = _SEAL

    def __repr__(self) -> str:
        return self.table.to_string(float_format="{:.4f}".format)

    def _repr_html_(self) -> str:
        return self.table.to_html(float_format="{:.4f}".format, border=0)


def validation_study(
    arrival_rate: float,
    service_rate: float,
    servers: float = 1,
    *,
    until: float,
    replications: int = 30,
    compare: ArrayLike | Mapping[str, float] | None = None,
    seed: int | None = None,
    progress: bool = False,
) -> Study:
    """Replicate an M/M/c queue from empty up to time `until`, and test its means at the 5% level.

    `compare` holds another simulator's five means: by name, or in the order of `MEASURES`.

    >>> study = validation_study(arrival_rate=3, service_rate=4, until=500, seed=1)
    >>> study.table["theory"].round(2).tolist()
    [2.25, 3.0, 0.75, 1.0, 0.75]
    """
    claims = {"theory": theory.mmc(arrival_rate, service_rate, servers)[MEASURES]}
    if compare is not None:
        claims["other"] = _five_means(compare)
    runs = replicate(
        exponential(rate=arrival_rate),
        exponential(rate=service_rate),
        servers,
        until=validate.number("until", until, positive=True),
        replications=validate.whole("replications", replications, least=2),
        seed=seed,
        progress=progress,
    )[MEASURES]
    if empty := runs["mean_wait"].isna().sum():
        raise ValueError(
            f"Nobody arrived in {empty} of the {len(runs)} replications, so they have no mean "
            f"wait. The runs must be longer than {until:g}."
        )

    intervals = [confidence_interval(runs[measure]) for measure in MEASURES]
    table = pd.DataFrame({"mean": runs.mean(), **claims, "variance": runs.var(ddof=1)})
    table["low"] = [interval.low for interval in intervals]
    table["high"] = [interval.high for interval in intervals]
    for name in claims:
        table[f"reject_{name}"] = (table[name] < table["low"]) | (table[name] > table["high"])
    return Study(table, runs)


def destination(path: str | os.PathLike[str], replications: int) -> Path:
    """Return the full path for a study's file, or refuse it. Ask before a long run, not after."""
    suffix = Path(path).suffix.lower()
    target = Path(path).expanduser().resolve()
    if suffix not in (".xlsx", ".csv"):
        raise ValueError(f"The output file must end in .xlsx or .csv, but it is '{path}'.")
    if suffix == ".xlsx" and replications >= _ROWS_IN_A_SHEET:
        raise ValueError(f"A sheet has no room for {replications:,} replications. Save a .csv.")
    if not target.parent.is_dir():
        raise FileNotFoundError(f"Cannot write '{path}': there is no folder '{target.parent}'.")
    if not os.access(target.parent, os.W_OK):
        raise PermissionError(f"Cannot write '{path}': its folder is read-only.")
    if target.exists():
        target.open("r+b").close()  # fails if it is a folder, read-only, or locked by Excel
        if not _is_a_study(target, suffix):
            raise FileExistsError(
                f"'{path}' exists and is not a saved study, or has been edited. Use another name."
            )
    return target


def _is_a_study(path: Path, suffix: str) -> bool:
    """Tell whether a file is as `Study.save` left it."""
    try:
        if suffix == ".xlsx":
            with ZipFile(path) as archive:
                return archive.comment == _SEAL
        table = pd.read_csv(path, index_col=0)
    except (BadZipFile, ValueError):  # whatever cannot be read is somebody else's file
        return False
    return list(table.index) == MEASURES and set(table.columns) <= _COLUMNS


def _five_means(compare: ArrayLike | Mapping[str, float]) -> pd.Series:
    rule = f"compare must hold five means ({', '.join(MEASURES)})"
    if isinstance(compare, pd.Series) and not pd.api.types.is_integer_dtype(compare.index):
        compare = compare.to_dict()
    if isinstance(compare, Mapping):
        if missing := [measure for measure in MEASURES if measure not in compare]:
            raise ValueError(f"{rule}, but it lacks {', '.join(missing)}.")
        compare = [compare[measure] for measure in MEASURES]
    means = validate.times("compare", compare, least=0)
    if len(means) != len(MEASURES):
        raise ValueError(f"{rule}, but it holds {len(means)}.")
    return pd.Series(means, index=MEASURES)
