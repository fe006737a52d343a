"""The report: what it says, what it does to files, and that any log can have one."""

import re
import runpy

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from matplotlib.figure import Figure

import qlib
from qlib.course import data_file
from qlib.fieldwork import pictures
from tests.fieldwork.logs import TWO_SERVERS, read, text_of, timer_text


@pytest.fixture(scope="module")
def bank():
    return qlib.field_study(read("harder/bank.csv")).plan(within=2, target=0.9, seed=1)


def assert_sound(text):
    assert not re.search(r"\b(nan|inf|None)\b|np\.", text), text
    assert all(float(number) <= 100 for number in re.findall(r"([\d.]+)%", text))


def test_the_banks_report(bank, tmp_path):
    text = text_of(bank.save(tmp_path / "report.html", title="The bank"))
    assert text.startswith("The bank The log supports this plan.")
    assert "Observed, with 2 servers 33 seconds 91.9%" in text
    assert "Nobody watched before 09:30, 10:30 to 12:00, 13:00 to 15:15 and after 16:15" in text
    assert bank.staff[["start", "end"]].values.tolist() == [[570, 630], [720, 780], [915, 975]]
    assert_sound(text)


def test_the_cheaper_plan_comes_with_the_watching_that_would_settle_it(tmp_path):
    plan = qlib.field_study(read(str(data_file("simulated_visits_log.csv")))).plan(seed=1)
    text = text_of(plan.save(tmp_path / "report.html"))
    assert f"A cheaper plan has {plan.cheaper.in_words()}" in text
    hours = int(re.search(r"About (\d+) more hours", text)[1])
    level = plan.cheaper.service_level
    assert level.mean - (level.mean - level.low) * np.sqrt(3 / (3 + hours)) > 0.9


def test_a_report_with_a_doubt_leads_with_it_and_claims_no_pass(tmp_path):
    plan = qlib.field_study(TWO_SERVERS.log(3, pause=(590, 605))).plan(seed=1)
    text = text_of(plan.save(tmp_path / "report.html"))
    assert "does not yet support" in text[:80] and plan.study.doubts[0] in text
    assert "supports" not in text and "passed" not in text


def test_whole_minutes_are_not_blamed_on_the_staff(tmp_path):
    plan = qlib.field_study(read("harder/whole_minutes.csv")).plan(seed=1)
    text = text_of(plan.save(tmp_path / "report.html"))
    assert "Rounding limits this study" in text and not re.search("break|helper|changeover", text)


def test_a_short_log_gets_a_report_without_a_plan(tmp_path):
    text = text_of(qlib.field_study(read("harder/one_late_end.csv")).save(tmp_path / "r.html"))
    assert "cannot support a staffing plan" in text and text.count("line 11") == 1


def test_text_stays_text_and_the_file_stands_alone(tmp_path):
    markup = "<script>$a_{$</script>"
    log = read("harder/bank.csv")
    log.attrs |= {"name": markup, "dates": [markup] * 3}
    study = qlib.field_study(log)
    path = study.save(tmp_path / "r.html", title=markup, notes=markup)
    source = path.read_text(encoding="utf-8")
    assert "<script" not in source and text_of(path).count(markup) == 6
    assert re.findall(r'(?:src|href)="(.{10})', source) == ["data:image"]
    figure = Figure()
    pictures.plot_periods(figure.subplots(), study)
    figure.draw_without_rendering()


def test_a_report_is_replaced_but_other_work_is_kept(bank, tmp_path):
    path = bank.save(tmp_path / "report.html", notes="first")
    assert "second" in text_of(bank.save(path, notes="second"))
    assert list(tmp_path.iterdir()) == [path]
    edited = path.read_bytes().replace(b"second", b"my own")
    path.write_bytes(edited)
    with pytest.warns(UserWarning, match="report_kept_1.html"):
        bank.save(path)
    assert (tmp_path / "report_kept_1.html").read_bytes() == edited


@pytest.mark.parametrize(
    ("name", "arguments", "message"),
    [
        ("log.csv", {}, 'end in ".html"'),
        ("r.html", {"notes": "word " * 400}, "fits on one page"),
        ("r.html", {"title": 3}, "must be text"),
    ],
)
def test_a_refused_report_writes_nothing(bank, tmp_path, name, arguments, message):
    with pytest.raises((TypeError, ValueError), match=message):
        bank.save(tmp_path / name, **arguments)
    assert not list(tmp_path.iterdir())


def test_the_simulated_visits_are_what_their_script_prints():
    script = runpy.run_path(str(data_file("make_simulated_visits_log.py")))
    assert script["log_text"]() == data_file("simulated_visits_log.csv").read_text(encoding="utf-8")


lengths = st.sampled_from([0, 0, 0.05, 0.5, 1, 1, 2, 3, 70])
visits = st.tuples(lengths, lengths, lengths, st.integers(0, 12))
rows = st.lists(visits, min_size=1, max_size=5) | st.lists(visits, min_size=20, max_size=28)


@st.composite
def odd_logs(draw):
    """Times with ties, zeros and long jumps: as a table with some columns, or from the timer."""
    gap, wait, service, kind = np.array(draw(rows), float).T
    arrival = 60 + np.minimum(gap.cumsum(), 1000)
    log = pd.DataFrame(
        {"arrival": arrival, "start": arrival + wait, "end": arrival + wait + service}
    )
    if draw(st.booleans()):
        columns = draw(st.sets(st.sampled_from(["start", "end", "service", "day"])))
        return log.assign(service=service, day=(kind > 8).astype(int))[
            ["arrival", *sorted(columns)]
        ]
    log["gave_up"] = log.start.where(kind == 1)
    log.loc[np.isin(kind, [2, 3]), "arrival"] = np.nan
    log.loc[np.isin(kind, [1, 3, 5]), "start"] = np.nan
    log.loc[np.isin(kind, [1, 4, 5]), "end"] = np.nan
    return read(timer_text(log.values, 60, log.max().max() + 1))


@pytest.mark.filterwarnings("error")
@settings(max_examples=25)
@given(odd_logs(), st.sampled_from([None, None, 1, 3, np.inf, {70: 1, 90: 2, 200: 0}]))
def test_any_log_gets_its_pictures_and_a_sound_report(tmp_path_factory, log, servers):
    study = qlib.field_study(log, servers)
    for plot in ("periods", "fits", "simulated_logs"):
        getattr(pictures, f"plot_{plot}")(Figure().subplots(), study)
    result = study if study.why_no_plan else study.plan(seed=1, shift=600)
    text = text_of(result.save(tmp_path_factory.mktemp("report") / "report.html"))
    assert_sound(" ".join([text, repr(study), repr(study.formulas())]))
