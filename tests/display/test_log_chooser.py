import datetime as dt
import html
import io
import re
import shutil
from pathlib import Path

import pytest

import qlib
from qlib.display import choose_log, log_chooser, preview_log
from qlib.display.controls import WIDGET_VIEW
from qlib.display.log_chooser import LogChooser

SAMPLES = Path(__file__).parents[1] / "logs" / "samples"
CLEAN = b"arrival,start,end\n9:01,9:01,9:04\n9:03,9:04,9:06:30\n"


@pytest.fixture
def folder(tmp_path, monkeypatch):
    (tmp_path / "my_notebooks").mkdir()
    monkeypatch.chdir(tmp_path / "my_notebooks")
    return Path.cwd()


@pytest.fixture
def shown(monkeypatch):
    bundles = []
    monkeypatch.setattr(log_chooser, "display", lambda bundle, raw: bundles.append(bundle))
    return bundles


def cells(markup):
    return [
        [html.unescape(cell) for cell in re.findall("<t[hd]>(.*?)</t[hd]>", row)]
        for row in re.findall("<tr>(.*?)</tr>", markup)
    ]


def upload(chooser, name, content):
    file = {"name": name, "type": "", "size": len(content), "content": memoryview(content)}
    chooser.upload.value = (file | {"last_modified": dt.datetime(2026, 3, 2)},)
    return chooser


def line_of(chooser):
    return html.unescape(re.search("<pre.*?>(.*)</pre>", chooser.call.value)[1])


def run_line(chooser):
    names = {"qlib": qlib}
    exec(line_of(chooser), names)
    return names["log"]


def test_the_preview_gives_clock_times_under_the_role_and_the_files_header(shown):
    text = b"Date,In,Service time\n2026-03-02,23:58:20,0:01:30\n2026-03-02,0:01:00,0:00:45\n"
    preview_log(qlib.read_log(io.BytesIO(text), arrival="In"))
    assert cells(shown[0]["text/html"]) == [
        ["day", "arrival", "start of service", "end of service", "waiting time", "service time"],
        ['"Date"', '"In"', "unknown", "unknown", "unknown", '"Service time"'],
        ["2026-03-02", "23:58:20", "", "", "", "1.50 min"],
        ["2026-03-02", "00:01:00 (+1 day)", "", "", "", "0.75 min"],
    ]
    assert shown[0]["text/plain"].splitlines()[3].split() == [
        "2026-03-02",
        "23:58:20",
        "1.50",
        "min",
    ]


def test_what_is_not_a_log_or_a_folder_is_refused(folder):
    with pytest.raises(TypeError, match="table from qlib.read_log"):
        preview_log("log.csv")
    with pytest.raises(ValueError, match="folder that exists"):
        choose_log("missing")


def test_the_still_form_does_not_depend_on_the_folder(folder, shown):
    choose_log()
    (folder / "mine.csv").write_bytes(CLEAN)
    choose_log()
    assert shown[0].pop(WIDGET_VIEW) != shown[1].pop(WIDGET_VIEW)
    assert shown[0] == shown[1]


def test_it_lists_logs_here_and_in_the_data_folder_and_finds_new_ones(folder):
    (folder.parent / "data").mkdir()
    for name in ["b.CSV", "notes.ipynb", "~$open.xlsx", ".hidden.csv", "../data/a.csv"]:
        (folder / name).write_bytes(CLEAN)
    chooser = LogChooser(Path())
    (folder / "c.txt").write_bytes(CLEAN)
    chooser.again.click()
    assert [name for name, _ in chooser.file.options[1:]] == ["b.CSV", "c.txt", "../data/a.csv"]
    chooser.file.label = "../data/a.csv"
    assert line_of(chooser) == 'log = qlib.read_log("../data/a.csv")'


def test_each_column_of_the_file_is_headed_by_what_it_was_taken_for(folder):
    text = b"My bank\nno,end,arrival,start\n1,9:04,9:01,9:01\n2,9:06,9:03,9:04\n3,9:02,9:05,9:06\n"
    chooser = upload(LogChooser(folder), "bank.csv", text)
    head, title, header, *_ = cells(chooser.rows.value)
    assert head == ["taken for", "", "end of service", "arrival", "start of service"]
    assert title[:2] == ["line 1", "My bank"]
    assert header == ["line 2", "no", "end", "arrival", "start"]
    assert "line 5" in chooser.result.value  # the reader's warning


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_a_doubt_has_a_button_for_each_offer_and_each_gives_a_line_that_works(folder):
    shutil.copy(SAMPLES / "minutes_or_hours.csv", folder)
    chooser = LogChooser(folder)
    chooser.file.label = "minutes_or_hours.csv"
    services = []
    for index in range(len(chooser.offers.children)):
        assert not chooser.call.value and "read_log(" not in chooser.result.value
        chooser.offers.children[index].children[0].click()
        assert not chooser.offers.children
        services.append(run_line(chooser).service[0])
        chooser.again.click()
    assert sorted(services) == [3, 180]  # the file says 3:00


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_a_file_that_was_read_in_part_has_a_button_for_each_fuller_reading(folder):
    text = b"Arrival,Kasir\n9:01:00,9:04:00\n9:03:00,9:06:00\n9:05:00,9:10:00\n"
    chooser = upload(LogChooser(folder), "log.csv", text)
    assert run_line(chooser).end.isna().all()
    assert "Not used" in chooser.result.value and "read_log(" not in chooser.result.value
    _, as_end = chooser.offers.children
    as_end.children[0].click()
    assert list(run_line(chooser).end) == [544, 546, 550]
    assert not chooser.offers.children


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_a_column_can_be_corrected_by_hand(folder):
    text = b"arrival,start,end,Bob's \\ clock\n9:01,9:01,9:09,9:04\n9:03,9:04,9:12,9:06\n"
    chooser = upload(LogChooser(folder), "log.csv", text)
    assert list(run_line(chooser).service) == [8, 8]
    chooser.menus["start"].value = "Bob's \\ clock"
    assert list(run_line(chooser).service) == [5, 6]
    chooser.menus["end"].value = "Bob's \\ clock"  # so it is no longer the start
    assert list(run_line(chooser).service) == [3, 2]
    chooser.menus["end"].value = None
    chooser.menus["start"].value = False
    assert line_of(chooser) == 'log = qlib.read_log("log.csv", start=False)'


@pytest.mark.parametrize(
    ("content", "words"),
    [(b"", "empty"), (b"%PDF-1.7", "not a table"), (b"arrival,start,end\n", "no customers")],
)
def test_a_refusal_is_a_message_and_leaves_no_earlier_line(folder, content, words):
    chooser = upload(upload(LogChooser(folder), "good.csv", CLEAN), "bad.csv", content)
    assert words in chooser.result.value
    assert not chooser.call.value and "9:01" not in chooser.rows.value


def test_an_upload_never_replaces_another_file(folder):
    chooser, other = LogChooser(folder), CLEAN + b"9:10,9:10,9:11\n"
    for content in [CLEAN, other, other]:
        upload(chooser, "log.csv", content)
    saved = {path.name: path.read_bytes() for path in folder.iterdir()}
    assert saved == {"log.csv": CLEAN, "log_2.csv": other}
    assert "log_2.csv" in chooser.saved.value and len(run_line(chooser)) == 3


@pytest.mark.parametrize(
    ("name", "saved"),
    [
        ("../up.csv", ["up.csv"]),
        ("C:\\logs\\9:30 visit?.csv", ["9_30 visit_.csv"]),
        (".hidden.csv", ["hidden.csv"]),
        ("NUL.txt", ["log_NUL.txt"]),
        ("队列.csv", ["队列.csv"]),
        ("qlib.py", []),
    ],
)
def test_an_upload_gets_a_safe_name_in_the_folder(folder, name, saved):
    chooser = upload(LogChooser(folder), name, CLEAN)
    assert list(folder.parent.rglob("*.*")) == [folder / name for name in saved]
    assert len(run_line(chooser)) == 2 if saved else "not saved" in chooser.saved.value


def test_text_from_the_file_stays_text(folder, shown):
    text = b"arrival,start,<u>end,note\n9:01,9:01,9:04,<u>x\n9:03,9:04,9:06,\n<u>,9:05,9:07,\n"
    chooser = upload(LogChooser(folder), "log.csv", text)
    chooser.menus["end"].value = "<u>end"
    with pytest.warns(UserWarning):
        preview_log(run_line(chooser))
    for markup in (
        chooser.rows.value,
        chooser.result.value,
        chooser.call.value,
        shown[0]["text/html"],
    ):
        assert "<u>" not in markup and "&lt;u&gt;" in markup
