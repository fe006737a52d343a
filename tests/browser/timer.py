"""Use data/timer.html in Chromium as on a phone: by touch, with a clock that the test sets."""

import contextlib
import datetime as dt
from pathlib import Path
from zoneinfo import ZoneInfo

from qlib.course.folders import course_folder

PAGE = course_folder() / "data" / "timer.html"
ZONE = "Europe/Berlin"
DATE = "2026-03-02"

# One server, first come first served: arrival, start and end. Customer 1 was being served when
# watching began, 9 gives up, and 24 is still being served when watching stops.
WATCHED = ("09:00:00", "10:00:00")
TWO_DOZEN = [
    (None, None, "09:01:10"),
    ("09:00:40", "09:01:10", "09:02:55"),
    ("09:04:05", "09:04:05", "09:05:20"),
    ("09:04:50", "09:05:20", "09:07:45"),
    ("09:09:30", "09:09:30", "09:10:15"),
    ("09:13:12", "09:13:12", "09:16:22"),
    ("09:14:02", "09:16:22", "09:17:52"),
    ("09:14:47", "09:17:52", "09:18:50"),
    ("09:15:33", None, None),
    ("09:19:25", "09:19:25", "09:21:05"),
    ("09:24:10", "09:24:10", "09:25:02"),
    ("09:26:41", "09:26:41", "09:28:56"),
    ("09:27:08", "09:28:56", "09:30:16"),
    ("09:29:50", "09:30:16", "09:31:21"),
    ("09:35:35", "09:35:35", "09:37:30"),
    ("09:37:03", "09:37:30", "09:38:08"),
    ("09:40:19", "09:40:19", "09:42:59"),
    ("09:41:44", "09:42:59", "09:44:09"),
    ("09:45:26", "09:45:26", "09:47:01"),
    ("09:49:57", "09:49:57", "09:51:22"),
    ("09:50:15", "09:51:22", "09:53:27"),
    ("09:52:48", "09:53:27", "09:54:17"),
    ("09:56:31", "09:56:31", "09:58:16"),
    ("09:59:04", "09:59:04", None),
]
GIVES_UP = (9, "09:17:20")


@contextlib.contextmanager
def phone(browser, width=360, height=640, dark=False):
    """Give a browser context like a phone's. A script's error in any page fails the test."""
    context = browser.new_context(
        viewport={"width": width, "height": height},
        is_mobile=True,
        has_touch=True,
        timezone_id=ZONE,
        color_scheme="dark" if dark else "light",
    )
    errors = []
    context.on("weberror", lambda error: errors.append(error.error))
    with contextlib.closing(context):
        context.clock.install(time=moment("00:00:00"))
        context.clock.pause_at(moment(WATCHED[0]))
        yield context
    assert not errors


def open_timer(context, path=PAGE):
    page = context.new_page()
    page.goto(Path(path).as_uri())
    return page


def moment(time, date=DATE, fold=0):
    """Return a local time. `fold=1` is its second occurrence on the night that clocks go back."""
    return dt.datetime.fromisoformat(f"{date} {time}").replace(tzinfo=ZoneInfo(ZONE), fold=fold)


def set_clock(page, time, date=DATE, fold=0):
    """Make it this time, with no timer run on the way, as when the screen was locked."""
    page.clock.set_system_time(moment(time, date, fold))


def button(page, name):
    return page.get_by_role("button", name=name, exact=True)


def customer(page, number):
    return page.locator(f".place[data-number='{number}'] .next")


def tap(page, target, time=None, date=DATE):
    """Tap the button of this name, or the customer of this number."""
    if time:
        set_clock(page, time, date)
    (customer if isinstance(target, int) else button)(page, target).tap()


def gave_up(number):
    """Return the name of a customer's other button."""
    return f"Gave up: customer {number}"


def download(page, name, folder):
    """Tap a button that saves a file, and return the file's path."""
    with page.expect_download() as event:
        tap(page, name)
    path = Path(folder, event.value.suggested_filename)
    event.value.save_as(path)
    return path


def save(page, folder):
    """Save the CSV file in a folder, go back to the timer, and return the file's path."""
    tap(page, "Save")
    path = download(page, "Save the CSV file", folder)
    tap(page, "Back to the timer")
    return path


def time_two_dozen(browser, folder):
    """Time TWO_DOZEN, with two wrong taps that are undone and a reload. Return the saved file."""
    steps = [(GIVES_UP[1], gave_up(GIVES_UP[0]))]
    for number, (arrival, start, end) in enumerate(TWO_DOZEN, start=1):
        steps += [(arrival, "Arrival"), (start, number), (end, number)]
    steps += [("09:11:00", "Arrival"), ("09:11:03", "Undo")]  # someone who only walked past
    steps += [("09:27:30", 12), ("09:27:32", "Undo"), ("09:28:00", "reload")]
    with phone(browser) as context:
        page = open_timer(context)
        tap(page, "Start watching", WATCHED[0])
        tap(page, "+ Was already being served")
        for time, target in sorted((step for step in steps if step[0]), key=lambda step: step[0]):
            if target == "reload":
                page.reload()
            else:
                tap(page, target, time)
        tap(page, "Stop watching", WATCHED[1])
        return save(page, folder)
