import math
import runpy
import signal
import statistics
import sys
import sysconfig
from pathlib import Path

import numpy as np
import psutil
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


def test_a_library_is_known_by_any_path_and_a_neighbour_is_not_one(monkeypatch):
    monkeypatch.setattr(sysconfig, "get_path", lambda name: "/opt/homebrew/opt/python/lib")
    is_students = runpy.run_path(watchdog.__file__)["is_students"]
    assert not is_students(statistics.__file__)
    assert is_students(f"{Path(watchdog.__file__).parents[1]}_homework.py")
    assert is_students(np.__file__.swapcase()) == (sys.platform != "win32")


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
    assert "ran for too long" in printed and "`spin`" in printed and len(printed) < 2000


def swallow(gaps):
    while True:
        try:
            while True:
                sum(range(100))
        except:  # noqa: E722
            pass


def swallow_twice(gaps):
    errors = []
    while True:
        try:
            swallow(gaps)
        except BaseException as error:
            errors.append(error)
        finally:
            continue  # noqa: B012


def answer_after_the_stop(gaps):
    try:
        while True:
            gaps.copy()
    except:  # noqa: E722
        return np.cumsum(gaps)


@pytest.mark.parametrize("answer", [swallow, swallow_twice, answer_after_the_stop])
def test_a_bare_except_does_not_save_an_endless_loop(answer, monkeypatch):
    monkeypatch.setattr(watchdog, "CPU_SECONDS", 0.2)
    before = sys.gettrace()
    message = judge("arrivals_from_gaps", answer).message
    assert "ran for too long" in message and "([2, 1, 4])" in message and sys.gettrace() is before
    assert judge("arrivals_from_gaps", np.cumsum).verdict == "Right"


def test_a_loop_that_eats_memory_is_stopped(monkeypatch):
    def hoard(gaps):
        while True:
            gaps.append(len(gaps) / 2)

    monkeypatch.setattr(watchdog, "MORE_BYTES", 20_000_000)
    monkeypatch.setattr(watchdog, "CPU_SECONDS", 60)
    message = judge("arrivals_from_gaps", hoard).message
    assert "The check called `hoard([2, 1, 4])`" in message and "too much memory" in message


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces the limit")
@pytest.mark.parametrize("allocate", [np.empty, np.ones, lambda n: [0] * n])
def test_one_large_allocation_is_refused(allocate):
    before = psutil.Process().rlimit(psutil.RLIMIT_DATA)
    reply = judge("arrivals_from_gaps", lambda gaps: (allocate(2 * 10**8), np.cumsum(gaps))[1])
    assert "too much memory" in reply.message and "on and on" not in reply.message
    assert psutil.Process().rlimit(psutil.RLIMIT_DATA) == before


class Unprintable(Exception):
    def __str__(self):
        raise RuntimeError


@pytest.mark.parametrize(
    "error",
    [
        *(BaseException, GeneratorExit, KeyboardInterrupt, StopIteration, Unprintable),
        *(pytest.fail.Exception, pytest.skip.Exception, pytest.exit.Exception),
        lambda: BaseExceptionGroup("two", [SystemExit(), ValueError()]),
        lambda: ValueError("\ud83d"),
    ],
)
@pytest.mark.parametrize("name", ["arrivals_from_gaps", "wrong_desk_tests", "seeded_rolls"])
def test_nothing_that_the_students_code_raises_escapes(name, error, capsys):
    def answer(argument):
        print("\udce9")
        sys.stdout.close()
        raise error()

    check(name, answer)
    reply = capsys.readouterr().out
    assert "**Not yet right.**" in reply and "`raise error()`" in reply


def test_the_users_interrupt_stops_the_cell():
    with pytest.raises(KeyboardInterrupt):
        check("arrivals_from_gaps", lambda gaps: signal.raise_signal(signal.SIGINT))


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
    assert "numpy has version 0.1" in printed and "simpy has version 0.1" in printed
    assert "python start.py" in printed and "ready" not in printed
