import math
from xml.etree import ElementTree

import pytest

import qlib
from qlib.display import slider
from qlib.display.animation import Animation
from qlib.display.hall import FRAMES, WAY_OUT, Hall
from qlib.display.shapes import Box, Text
from qlib.display.style import BLUE, PURPLE


def boxes(shapes, fill):
    return [(shape.x, shape.y) for shape in shapes if isinstance(shape, Box) and shape.fill == fill]


def test_a_frame_shows_who_is_at_which_desk_and_who_waits():
    run = qlib.checkin.serve([0] * 6, [10] * 6, [False] * 4 + [True] * 2, 2, 1, shared=False)
    shapes = Hall(run, "minutes").frame(FRAMES // 4)
    desks, economy, business = (boxes(shapes, fill) for fill in ("white", BLUE, PURPLE))
    assert (len(desks), len(set(economy)), len(set(business))) == (3, 4, 2)
    assert set(desks[:2]) < set(economy) and desks[2] in business
    words = {shape.words for shape in shapes if isinstance(shape, Text)}
    assert {"time 5.0 minutes", "economy: 2 waiting", "business: 1 waiting"} <= words


def test_a_users_text_stays_text():
    box = Animation(lambda: qlib.serve([0], [1]), 'a "<b>" queue', "<i>hours", {})
    box.refresh()
    svg = ElementTree.fromstring(box.picture.value)
    assert svg.get("aria-label") == 'a "<b>" queue' and svg[0].text == "time 0.0 <i>hours"


@pytest.mark.parametrize(
    ("scenario", "words"),
    [(lambda: None, "must return a run"), (lambda: qlib.serve([0], [1], 99), "room for 40 desks")],
)
def test_what_cannot_be_shown_is_explained(scenario, words):
    box = Animation(scenario, "", "minutes", {})
    box.refresh()
    assert words in box.error.value


def test_of_infinitely_many_desks_those_in_use_are_drawn_and_one_more():
    shapes = Hall(qlib.serve([0, 1, 2, 9], 5, math.inf), "minutes").frame(FRAMES // 4, walk=1)
    assert len(boxes(shapes, "white")) == 4 and len(set(boxes(shapes, BLUE))) == 3


def test_it_opens_on_the_queue_and_a_slider_leaves_the_clock_alone():
    def scenario(crowd):
        return qlib.serve([0] + [50] * crowd + [99], 2)

    box = Animation(scenario, "", "minutes", {"crowd": slider("Crowd", 4, 6)})
    box.refresh()
    opening = box.clock.value
    assert 50 <= box.hall.times[opening] < 52 and "3 waiting" in box.picture.value
    box.clock.value = 0
    box.sliders["crowd"].value = 6
    assert box.clock.value == 0


def test_it_opens_late_if_nobody_waits_early():
    hall = Hall(qlib.serve([0, 95, 95, 95], 2), "minutes")
    assert 95 <= hall.times[hall.opening_frame()] < 97


def test_those_who_leave_are_counted_and_walk_back_to_the_door():
    hall = Hall(qlib.serve([0, 10, 20], 100, limit=2, patience=40), "minutes")

    def at(time):
        shapes = hall.frame(int(hall.times.searchsorted(time)), walk=1)
        words = {shape.words for shape in shapes if isinstance(shape, Text)}
        leaving = [shape.x for shape in shapes if isinstance(shape, Box) and shape.y == WAY_OUT]
        return words, len(boxes(shapes, BLUE)), leaving

    words, inside, leaving = at(21)
    assert {"blocked: 1", "reneged: 0", "served: 0"} <= words and (inside, len(leaving)) == (2, 1)
    words, inside, leaving = at(51)
    assert {"blocked: 1", "reneged: 1", "served: 0"} <= words and (inside, len(leaving)) == (1, 1)
    assert at(52)[2] < leaving and at(60)[2] == []
    assert "served: 1" in at(100)[0]


@pytest.mark.parametrize("servers", [{0: 0}, {0: 1, 3: 0}, math.inf])
def test_every_frame_can_be_drawn_when_few_or_none_are_served(servers):
    hall = Hall(qlib.serve([0, 0, 4, 4], [2, 0, 1, 1], servers, limit=1, patience=3), "minutes")
    words = {shape.words for shape in hall.frame(FRAMES) if isinstance(shape, Text)}
    assert "blocked: 2" in words and all(hall.frame(k) for k in range(FRAMES))
