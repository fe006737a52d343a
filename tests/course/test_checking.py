import math

import pytest

from qlib.course import check, check_setup, checking, ready, setup_check, watchdog
from qlib.course.checking import judge


@pytest.fixture(autouse=True)
def fresh_kernel(monkeypatch):
    monkeypatch.setattr(checking, "_latest", {})


@pytest.mark.parametrize(
    ("answer", "verdict"), [(..., "Not tried yet"), (240, "Not yet right"), (15, "Right")]
)
def test_three_replies_and_only_strict_raises(answer, verdict, capsys):
    check("arrivals_per_hour", answer)
    assert capsys.readouterr().out.startswith(f"**{verdict}.**")
    assert ready("arrivals_per_hour") == (verdict == "Right")
    assert ("your first check" in capsys.readouterr().out) == (verdict != "Right")
    if verdict == "Right":
        check("arrivals_per_hour", answer, strict=True)
    else:
        with pytest.raises(AssertionError, match=verdict):
            check("arrivals_per_hour", answer, strict=True)


def test_an_exception_points_at_the_students_line():
    def rand_exp(rate):
        return math.log(0) / rate

    message = judge("rand_exp", rand_exp).message
    assert "`rand_exp(4)`" in message and "ValueError" in message
    assert "`return math.log(0) / rate`" in message


def spin(gaps):
    while True:
        try:
            print("still here")
        except Exception:
            continue


def test_an_endless_loop_is_stopped_and_its_printing_is_cut_short(monkeypatch, capsys):
    monkeypatch.setattr(watchdog, "CPU_SECONDS", 0.2)
    check("arrivals_from_gaps", spin)
    printed = capsys.readouterr().out
    assert "ran on and on" in printed and "`spin`" in printed and len(printed) < 2000


def test_a_loop_that_eats_memory_is_stopped(monkeypatch):
    def hoard(gaps):
        while True:
            gaps.append(len(gaps) / 2)

    monkeypatch.setattr(watchdog, "MORE_BYTES", 20_000_000)
    monkeypatch.setattr(watchdog, "CPU_SECONDS", 60)
    assert "The check called `hoard([2, 1, 4])`" in judge("arrivals_from_gaps", hoard).message


@pytest.mark.parametrize(
    ("answers", "words"),
    [
        ((0.25,), "without brackets"),
        ((lambda rate: None,), "`return`"),
        ((lambda: 1,), "could not use your answer"),
        ((lambda rate: [1.0],), "one finite number"),
        ((lambda rate: exit(),), "SystemExit"),
        ((1, 2), "The last line should read"),
    ],
)
def test_an_answer_of_the_wrong_form_gets_a_reply(answers, words):
    reply = judge("rand_exp", *answers)
    assert reply.verdict == "Not yet right" and words in reply.message


def test_a_mistyped_name_gets_the_nearest_one():
    with pytest.raises(ValueError, match="Did you mean 'rand_exp'"):
        check("randexp", 1)


def test_a_students_text_stays_text(monkeypatch):
    shown = []
    monkeypatch.setattr(checking, "get_ipython", lambda: "a kernel")
    monkeypatch.setattr(checking, "display", lambda bundle, raw: shown.append(bundle["text/html"]))
    check("arrivals_per_hour", "` <b>15</b> `")
    assert "&lt;b&gt;15" in shown[0] and "<b>" not in shown[0]


def test_the_set_up_check_passes_here(capsys):
    check_setup()
    assert capsys.readouterr().out.endswith("You are ready to start.\n")


def test_the_set_up_check_names_an_old_package_and_what_to_type(monkeypatch, capsys):
    monkeypatch.setattr(setup_check.metadata, "version", lambda name: "0.1")
    check_setup()
    printed = capsys.readouterr().out
    assert "numpy is at 0.1" in printed and "python start.py" in printed and "ready" not in printed
