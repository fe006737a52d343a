"""The validation study: its table against theory and t-tests, its files, and its command."""

import os
import subprocess
import sys

import numpy as np
import openpyxl
import pandas as pd
import pytest
from scipy import stats

from qlib.study import MEASURES, validation_study

ANYLOGIC = [2.23, 2.98, 0.75, 0.99, 0.75]


def small_study(**changes):
    usual = {"arrival_rate": 3, "service_rate": 4, "until": 50, "replications": 10, "seed": 1}
    return validation_study(**{**usual, **changes})


@pytest.fixture(scope="module")
def study():
    return small_study(until=500, replications=1000, compare=ANYLOGIC)


def test_the_table_holds_theory_and_the_other_simulator(study):
    columns = "mean theory other variance low high reject_theory reject_other"
    assert list(study.table.columns) == columns.split()
    assert study.table["theory"].tolist() == pytest.approx([2.25, 3, 0.75, 1, 0.75])
    assert study.table["other"].tolist() == ANYLOGIC
    assert study.replications.shape == (1000, 5)


def test_means_and_variances_are_those_of_500_hours_from_empty(study):
    exact = {"mean_queue": 2.2275, "mean_in_system": 2.976, "utilization": 0.7485}
    for measure, value in exact.items():
        mean, variance = study.table.loc[measure, ["mean", "variance"]]
        assert mean == pytest.approx(value, abs=4 * np.sqrt(variance / 1000))
    variances = [0.26, 0.28, 0.026, 0.027, 0.0007]
    assert study.table["variance"].tolist() == pytest.approx(variances, rel=0.25)


def test_limits_and_rejections_are_those_of_a_t_test():
    study = small_study(compare=[0.1, 3, 9, 0.9, 0.75])
    assert set(study.table["reject_other"]) == {True, False}
    for measure, row in study.table.iterrows():
        for claim in ("theory", "other"):
            test = stats.ttest_1samp(study.replications[measure], row[claim])
            assert (row["low"], row["high"]) == pytest.approx(test.confidence_interval())
            assert row[f"reject_{claim}"] == (test.pvalue < 0.05)


def test_short_runs_from_empty_reject_the_steady_state():
    assert small_study(until=10, replications=500).table["reject_theory"].all()


def test_servers_reach_both_theory_and_simulation():
    table = small_study(arrival_rate=1, service_rate=1, servers=2, until=5000).table
    exact = [1 / 3, 4 / 3, 1 / 3, 4 / 3, 1 / 2]
    assert table["theory"].tolist() == pytest.approx(exact)
    assert (abs(table["mean"] - exact) < 4 * np.sqrt(table["variance"] / 10)).all()
    assert "other" not in table and "reject_other" not in table


@pytest.mark.parametrize("container", [dict, pd.Series])
def test_named_means_are_matched_by_name(container):
    backwards = container(dict(reversed(list(zip(MEASURES, ANYLOGIC, strict=True)))))
    assert small_study(compare=backwards).table["other"].tolist() == ANYLOGIC


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"arrival_rate": 0}, "arrival_rate must"),
        ({"service_rate": -1}, "service_rate must"),
        ({"arrival_rate": 4}, "load"),
        ({"servers": 1.5}, "servers must"),
        ({"until": None}, "until must"),
        ({"until": 0.01}, "Nobody arrived"),
        ({"replications": 1}, "replications must .* 2 or more"),
        ({"compare": [1, 2]}, "compare must hold five .* holds 2"),
        ({"compare": {"mean_wait": 1}}, "lacks mean_queue"),
        ({"compare": [1, 2, 3, 4, np.nan]}, r"compare\[4\] is nan"),
    ],
)
def test_bad_input_is_named(change, message):
    with pytest.raises((TypeError, ValueError), match=message):
        small_study(**change)


def assert_same(saved, frame):
    pd.testing.assert_frame_equal(saved, frame, check_names=False)


def test_a_workbook_holds_the_table_and_then_the_replications(study, tmp_path):
    study.save(tmp_path / "My Results.XLSX")
    book = pd.read_excel(tmp_path / "My Results.XLSX", sheet_name=None, index_col=0)
    table, replications = book.values()
    assert_same(table, study.table)
    assert_same(replications, study.replications)


@pytest.mark.parametrize(("name", "read"), [("a.csv", pd.read_csv), ("a.xlsx", pd.read_excel)])
def test_an_earlier_study_is_replaced(study, tmp_path, name, read):
    small_study().save(tmp_path / name)
    study.save(tmp_path / name)
    assert_same(read(tmp_path / name, index_col=0), study.table)
    assert [path.name for path in tmp_path.iterdir()] == [name]


def test_a_students_own_files_are_never_replaced(tmp_path):
    study = small_study()
    (tmp_path / "log.csv").write_text("arrival,start,end\n1,2,3\n")
    (tmp_path / "damaged.xlsx").write_text("not a workbook")
    study.table.assign(remark="mine").to_csv(tmp_path / "annotated.csv")
    study.save(tmp_path / "extended.xlsx")
    with pd.ExcelWriter(tmp_path / "extended.xlsx", mode="a") as book:
        study.table.to_excel(book, sheet_name="my notes")
    for path in list(tmp_path.iterdir()):
        before = path.read_bytes()
        with pytest.raises(FileExistsError, match="not a saved study"):
            study.save(path)
        assert path.read_bytes() == before


def test_a_failed_save_leaves_the_earlier_file_whole(study, tmp_path, monkeypatch):
    def fill_the_disk(table, path, **options):
        path.write_text("measure,me")
        raise OSError("No space left on device")

    small_study().save(tmp_path / "a.csv")
    before = (tmp_path / "a.csv").read_bytes()
    monkeypatch.setattr(pd.DataFrame, "to_csv", fill_the_disk)
    with pytest.raises(OSError, match="No space"):
        study.save(tmp_path / "a.csv")
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [before]


def command(folder, options):
    start = "import sys; from qlib.tools.cli import main; sys.exit(main())"
    words = f"study --arrival-rate 3 --service-rate 4 {options}".split()
    return subprocess.run(
        [sys.executable, "-c", start, *words],
        cwd=folder,
        capture_output=True,
        encoding="utf-8",
        env=os.environ | {"PYTHONIOENCODING": "utf-8"},
        timeout=120,
    )


def test_the_command_prints_and_saves_the_notebooks_table(tmp_path):
    options = "--servers 2 --hours 50 --replications 10 --seed 1 -o results.xlsx --compare "
    done = command(tmp_path, options + " ".join(map(str, ANYLOGIC)))
    assert (done.returncode, done.stderr) == (0, "")
    expected = small_study(servers=2, compare=ANYLOGIC)
    assert repr(expected) in done.stdout
    assert_same(pd.read_excel(tmp_path / "results.xlsx", index_col=0), expected.table)


def test_the_command_prints_the_seed_that_repeats_it(tmp_path):
    first = command(tmp_path, "--hours 50").stdout
    seed = first.splitlines()[0].split("seed ")[1]
    assert command(tmp_path, f"--hours 50 --seed {seed}").stdout == first


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--hours 0 -o a.csv", "--hours must"),
        ("--arrival-rate 5 -o a.csv", "load"),
        ("-o a.txt", ".xlsx or .csv"),
        ("-o missing/a.csv", "no folder"),
        ("-o folder.csv", "folder.csv"),
        ("--replications 2000000 -o a.xlsx", "no room"),
    ],
)
def test_the_command_refuses_in_one_line_before_it_runs(tmp_path, options, message):
    (tmp_path / "folder.csv").mkdir()
    done = command(tmp_path, options)
    assert (done.returncode, done.stdout) == (2, "")
    assert message in done.stderr and len(done.stderr.splitlines()) == 1
    assert [path.name for path in tmp_path.iterdir()] == ["folder.csv"]


def test_a_workbook_that_a_student_has_edited_is_kept(tmp_path):
    study, path = validation_study(3, 4, until=50, replications=2, seed=1), tmp_path / "mine.xlsx"
    study.save(path)
    book = openpyxl.load_workbook(path)
    book["replications"]["K40"] = "my own remark"
    book.save(path)
    with pytest.raises(FileExistsError, match="has been edited"):
        study.save(path)
    assert openpyxl.load_workbook(path)["replications"]["K40"].value == "my own remark"
