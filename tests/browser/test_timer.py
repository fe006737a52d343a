"""The timer, by touch, in a browser of a phone's size."""

import math

import pytest
from playwright.sync_api import expect

import qlib
from tests.browser import lab, timer
from tests.browser.timer import button, customer, gave_up, tap

pytestmark = pytest.mark.slow

HEADER = "date,arrival,start,end,gave_up,watch_start,watch_end"
STORED = "Object.fromEntries(Object.entries(localStorage))"
NOT_STORED = "Taps are not stored"


@pytest.fixture
def context(browser):
    with timer.phone(browser, width=320, height=568) as context:
        yield context


@pytest.fixture
def page(context):
    return timer.open_timer(context)


@pytest.fixture
def rows(tmp_path):
    """Save the file, and return its lines below the header."""

    def saved(page):
        header, *lines = timer.save(page, tmp_path).read_text(encoding="ascii").splitlines()
        assert header == HEADER
        return lines

    return saved


@pytest.fixture(scope="module")
def two_dozen(browser, tmp_path_factory):
    return timer.time_two_dozen(browser, tmp_path_factory.mktemp("downloads"))


def serve_one(page, arrival, start, end, number=1, date=timer.DATE):
    tap(page, "Arrival", arrival, date)
    tap(page, number, start, date)
    tap(page, number, end, date)


def test_the_file_holds_the_schedule_and_nothing_that_was_undone(two_dozen):
    expected = [
        ",".join(["2026-03-02", *(time or "" for time in times), "", "09:00:00", "10:00:00"])
        for times in timer.TWO_DOZEN
    ]
    expected[8] = "2026-03-02,09:15:33,,,09:17:20,09:00:00,10:00:00"
    assert two_dozen.read_text(encoding="ascii").splitlines() == [HEADER, *expected]


@pytest.mark.filterwarnings("error")
def test_read_log_takes_the_file_with_no_argument_and_no_warning(two_dozen):
    log = qlib.read_log(two_dozen)
    assert len(log) == 21
    assert list(log.iloc[0]) == pytest.approx([0, 540 + 2 / 3, 541 + 1 / 6, 542 + 11 / 12, 1.75])
    waits = [30, 30, 140, 185, 108, 26, 27, 75, 67, 39]  # seconds; the other 11 did not wait
    assert (log.start - log.arrival).sum() == pytest.approx(sum(waits) / 60)
    assert log.attrs["watched"] == [(0, 540, 600)]
    assert log.attrs["set_aside"] == []
    others = {row["kind"]: row for row in log.attrs["incomplete"]}
    assert {kind: row["line"] for kind, row in others.items()} == {
        "already_there": 2,
        "gave_up": 10,
        "still_there": 25,
    }
    assert others["gave_up"]["gave_up"] == pytest.approx(557 + 1 / 3)
    assert math.isnan(others["already_there"]["arrival"])


@pytest.mark.filterwarnings("error")
def test_several_periods_one_empty_and_one_past_midnight(page, rows, tmp_path):
    tap(page, "Start watching", "09:00:00")
    tap(page, "Stop watching", "09:20:00")
    tap(page, "Start watching", "23:50:00")
    tap(page, "+ Was already waiting")
    tap(page, 1, "23:51:00")
    tap(page, 1, "23:54:00")
    tap(page, "Arrival", "23:58:00")
    tap(page, 2, "00:01:00", "2026-03-03")
    tap(page, 2, "00:03:30", "2026-03-03")
    tap(page, "Arrival", "00:09:00", "2026-03-03")
    tap(page, "Stop watching", "00:10:00", "2026-03-03")
    page.reload()
    tap(page, "Start watching", "14:00:00", "2026-03-05")
    serve_one(page, "14:02:00", "14:02:00", "14:06:00", date="2026-03-05")
    tap(page, "Stop watching", "14:15:00", "2026-03-05")
    assert rows(page) == [
        "2026-03-02,,,,,09:00:00,09:20:00",
        "2026-03-02,,23:51:00,23:54:00,,23:50:00,00:10:00",
        "2026-03-02,23:58:00,00:01:00,00:03:30,,23:50:00,00:10:00",
        "2026-03-02,00:09:00,,,,23:50:00,00:10:00",
        "2026-03-05,14:02:00,14:02:00,14:06:00,,14:00:00,14:15:00",
    ]
    log = qlib.read_log(timer.save(page, tmp_path))
    assert log.values.tolist() == [[0, 1438, 1441, 1443.5, 2.5], [1, 842, 842, 846, 4]]
    assert log.attrs["watched"] == [(0, 540, 560), (0, 1430, 1450), (1, 840, 855)]


def test_saving_while_watching_ends_the_period_in_the_file_only(page, rows):
    tap(page, "Start watching", "09:00:00")
    tap(page, "Arrival", "09:01:00")
    assert rows(page) == ["2026-03-02,09:01:00,,,,09:00:00,09:01:01"]  # the arrival lies inside
    tap(page, 1, "09:02:00")
    timer.set_clock(page, "09:05:00")
    assert rows(page) == ["2026-03-02,09:01:00,09:02:00,,,09:00:00,09:05:00"]


def test_every_tap_can_be_undone_and_redone_across_a_reload(page, rows):
    tap(page, "Start watching", "09:00:00")
    serve_one(page, "09:01:00", "09:02:00", "09:03:00")
    tap(page, "Stop watching", "09:04:00")
    for _ in range(5):
        tap(page, "Undo")
    expect(button(page, "Undo")).to_be_disabled()
    page.reload()
    for _ in range(5):
        tap(page, "Redo")
    assert rows(page) == ["2026-03-02,09:01:00,09:02:00,09:03:00,,09:00:00,09:04:00"]
    tap(page, "Undo", "09:10:00")  # six minutes would count as watched, so it asks
    tap(page, "Cancel")
    expect(button(page, "Arrival")).to_be_disabled()
    tap(page, "Undo")
    tap(page, "Undo the stop")
    tap(page, "Stop watching", "09:12:00")
    assert rows(page) == ["2026-03-02,09:01:00,09:02:00,09:03:00,,09:00:00,09:12:00"]


def test_a_long_pause_counts_as_watched_only_if_the_student_says_so(page, rows):
    tap(page, "Start watching", "09:00:00")
    tap(page, "Arrival", "09:45:00")
    tap(page, "I watched all the time", "09:45:09")
    tap(page, 1, "09:46:00")
    timer.set_clock(page, "18:00:00")
    expected = ["2026-03-02,09:45:00,09:46:00,,,09:00:00,09:46:00"]
    assert rows(page) == expected
    tap(page, "Arrival", "09:30:00", "2026-03-03")
    expect(button(page, "I watched all the time")).to_have_count(0)  # over 24 hours
    tap(page, "I stopped watching at 09:46:00")
    expect(button(page, "Start watching")).to_be_visible()
    assert rows(page) == expected


def test_daylight_saving_time_changes_no_duration_and_overlaps_no_periods(page, rows):
    spring, autumn = "2026-03-29", "2026-10-25"
    tap(page, "Start watching", "01:55:00", spring)
    serve_one(page, "01:58:00", "03:01:00", "03:03:00", date=spring)
    tap(page, "Stop watching", "03:05:00", spring)
    tap(page, "Start watching", "02:55:00", autumn)
    tap(page, "Arrival", "02:58:00", autumn)
    page.reload()
    for target, time in [(1, "02:01"), ("Stop watching", "02:05"), ("Start watching", "02:50")]:
        timer.set_clock(page, time, autumn, fold=1)
        tap(page, target)
    tap(page, "Stop watching", "03:00:00", autumn)
    assert rows(page) == [
        "2026-03-29,01:58:00,02:01:00,02:03:00,,01:55:00,02:05:00",
        "2026-10-25,02:58:00,03:01:00,,,02:55:00,03:05:00",
        "2026-10-25,,,,,03:50:00,04:00:00",
    ]


def test_a_clock_that_is_set_back_changes_no_duration(page, rows):
    tap(page, "Start watching", "09:00:00")
    tap(page, "Arrival")
    page.clock.run_for("01:00")
    timer.set_clock(page, "08:41:00")
    page.clock.run_for("01:00")
    tap(page, 1)
    tap(page, "Undo")
    page.clock.run_for("01:00")
    tap(page, 1)
    page.reload()
    tap(page, 1, "08:45:00")
    assert rows(page) == ["2026-03-02,09:00:00,09:03:00,09:05:00,,09:00:00,09:05:00"]


def test_two_tabs_add_to_one_record(context, page, rows):
    other = timer.open_timer(context)
    tap(page, "Start watching", "09:00:00")
    tap(other, "Arrival", "09:01:00")
    tap(page, 1, "09:02:00")
    expect(customer(other, 1)).to_contain_text("End")
    tap(other, 1, "09:03:00")
    expect(customer(page, 1)).to_have_count(0)
    expected = ["2026-03-02,09:01:00,09:02:00,09:03:00,,09:00:00,09:03:00"]
    assert rows(page) == rows(other) == expected


def test_without_storage_it_says_so_and_still_saves(context, rows):
    context.add_init_script(
        "Object.defineProperty(window, 'localStorage', {get() { throw Error('denied'); }})"
    )
    page = timer.open_timer(context)
    expect(page.get_by_role("alert")).to_contain_text("the record is lost")
    tap(page, "Start watching", "09:00:00")
    serve_one(page, "09:01:00", "09:02:00", "09:03:00")
    expect(page.get_by_text(NOT_STORED)).to_be_in_viewport()
    assert rows(page) == ["2026-03-02,09:01:00,09:02:00,09:03:00,,09:00:00,09:03:00"]


def test_full_storage_is_reported_and_catches_up_when_there_is_room(page, rows):
    tap(page, "Start watching", "09:00:00")
    page.evaluate(
        """() => {
            let text = '';
            for (let size = 2 ** 23; size >= 1; size /= 2) {
                try {
                    localStorage.setItem('other', text + 'x'.repeat(size));
                    text += 'x'.repeat(size);
                } catch {}
            }
        }"""
    )
    tap(page, "Arrival", "09:01:00")
    expect(page.get_by_text(NOT_STORED)).to_be_in_viewport()
    page.evaluate("localStorage.removeItem('other')")
    tap(page, 1, "09:02:00")
    expect(page.get_by_text(NOT_STORED)).to_have_count(0)
    page.reload()
    assert rows(page) == ["2026-03-02,09:01:00,09:02:00,,,09:00:00,09:02:00"]


@pytest.mark.parametrize(
    "text",
    [
        '{"version":1,"taps":[{"what":"beg',
        '{"version":2,"taps":[],"undone":[]}',
        '{"version":1,"taps":[{"what":"end","at":1,"offset":0,"number":1}],"undone":[]}',
    ],
    ids=["cut short", "a later version", "impossible taps"],
)
def test_an_unreadable_record_is_kept_and_new_taps_are_stored_beside_it(page, rows, tmp_path, text):
    page.evaluate("text => localStorage.setItem('queue-timer', text)", text)
    page.reload()
    expect(page.get_by_role("alert")).to_contain_text("cannot read")
    saved = timer.download(page, "Save the unreadable record as text", tmp_path)
    assert saved.read_text(encoding="utf-8") == text
    tap(page, "Start watching", "09:00:00")
    tap(page, "Stop watching", "09:10:00")
    page.reload()
    assert page.evaluate(STORED)["queue-timer"] == text
    tap(page, "Erase the unreadable record…")
    tap(page, "Erase it")
    page.reload()
    expect(page.get_by_role("alert")).to_have_count(0)
    assert rows(page) == ["2026-03-02,,,,,09:00:00,09:10:00"]


def test_erasing_asks_first(page):
    tap(page, "Start watching")
    tap(page, "Arrival")
    before = page.evaluate(STORED)
    tap(page, "Save")
    tap(page, "Erase the record…")
    expect(page.locator("#question")).to_contain_text("1 customer in 1 observation period")
    tap(page, "Keep the record")
    assert page.evaluate(STORED) == before
    tap(page, "Erase the record…")
    tap(page, "Erase the record")
    page.reload()
    expect(page.get_by_text("Nothing is recorded yet.")).to_be_visible()


def test_the_copied_text_is_the_file(context, page):
    context.grant_permissions(["clipboard-read"])
    tap(page, "Start watching", "09:00:00")
    tap(page, "Stop watching", "09:10:00")
    tap(page, "Save")
    tap(page, "Copy the text")
    copied = page.evaluate("navigator.clipboard.readText()")
    assert copied.splitlines() == [HEADER, "2026-03-02,,,,,09:00:00,09:10:00"]


def test_the_screen_is_kept_on_only_while_watching(context):
    context.add_init_script(
        """window.locks = 0;
        const request = async () => (locks++, {release: () => locks--});
        Object.defineProperty(navigator, 'wakeLock', {value: {request}});"""
    )
    page = timer.open_timer(context)
    held = [page.evaluate("locks")]
    for name in ["Start watching", "Arrival", "Stop watching"]:
        tap(page, name)
        held.append(page.evaluate("locks"))
    assert held == [0, 1, 1, 0]


def test_no_button_moves_when_others_come_and_go(page):
    def boxes():
        return [target.bounding_box() for target in (button(page, "Arrival"), customer(page, 3))]

    at_first = button(page, "Arrival").bounding_box()
    tap(page, "Start watching")
    for _ in range(3):
        tap(page, "Arrival")
    before = boxes()
    assert before[0] == at_first
    for target in [1, 1, gave_up(2), "Undo", gave_up(2), *["Arrival"] * 4, 3, *["Arrival"] * 15]:
        tap(page, target)
        assert boxes() == before
    for number in range(4, 8):  # the places of those who have gone are used again
        expect(customer(page, number)).to_be_in_viewport(ratio=1)


@pytest.mark.parametrize("width", [320, 430])
def test_nothing_scrolls_sideways_and_every_target_is_large(browser, width):
    def check():
        assert not page.evaluate(
            """width => [...document.querySelectorAll('html, #timer, main, dialog, button')]
                .filter(box => box.checkVisibility({visibilityProperty: true}))
                .filter(box => box.scrollWidth > Math.min(box.clientWidth, width)
                    || Math.min(box.offsetWidth, box.offsetHeight) < 48 && box.tagName == 'BUTTON')
                .map(box => box.outerHTML.slice(0, 80))""",
            width,
        )

    with timer.phone(browser, width=width) as context:
        page = timer.open_timer(context)
        for target in ["Start watching", "Arrival", "Arrival", 1, "Save", "Erase the record…"]:
            check()
            tap(page, target)
        check()


def test_it_requests_nothing_and_its_policy_forbids_requests(context, tmp_path):
    requests = []
    context.on("request", lambda request: requests.append(request.url))
    page = timer.open_timer(context)
    tap(page, "Start watching")
    serve_one(page, "09:01:00", "09:02:00", "09:03:00")
    timer.save(page, tmp_path)
    assert page.evaluate("fetch('data:,x').then(() => 'allowed', () => 'refused')") == "refused"
    assert [url for url in requests if not url.startswith("blob:")] == [timer.PAGE.as_uri()]


def test_in_jupyterlab_it_says_what_cannot_work_there(browser, server, course):
    assert (course / "data" / "timer.html").read_bytes() == timer.PAGE.read_bytes()
    with browser.new_context(viewport=lab.PROJECTOR) as context:
        context.set_default_timeout(lab.PATIENCE * 1000)
        page = context.new_page()
        page.goto(f"{server.url}lab/tree/data/timer.html?token={server.token}")
        viewer = page.frame_locator(".jp-HTMLViewer iframe")
        viewer.get_by_text("The queue timer is not running").wait_for()
        page.get_by_text("Trust HTML").click()
        assert "refuse to save the file here" in viewer.get_by_role("alert").inner_text()
        page = context.new_page()
        page.goto(f"{server.url}files/data/timer.html?token={server.token}")
        assert "the record is lost" in page.get_by_role("alert").inner_text()
