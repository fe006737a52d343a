"""A run seen from above, frame by frame: the lines on the left, and the desks on the right."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from qlib.checkin import CheckinRun
from qlib.display.shapes import HEIGHT, Box, Line, Shape, Text
from qlib.display.style import BLUE, GREEN, GREY, ORANGE, PALE, PURPLE, RED, WIDTH
from qlib.measures import SAME_INSTANT, how_many_by
from qlib.outcomes import LeavingRun
from qlib.runs import Run
from qlib.schedules import Schedule, on_duty

FRAMES = 400
WALK = 3  # frames that a customer takes to get from one place to the next
WALK_OUT, WAY_OUT = 14, 70  # frames that it takes to leave unserved, and the y of that path
PLACE, DESK = 26, 42  # pixels for a place in the line, and for a desk
MOST_COLUMNS = 10  # of desks
CHART_LEFT, CHART_RIGHT, CHART_TOP, CHART_BOTTOM = 110, WIDTH - 24, HEIGHT - 84, HEIGHT - 28

Point = tuple[float, float]


@dataclass(frozen=True)
class Area:
    """The strip of floor with one class's line and desks."""

    label: str
    staff: Schedule
    middle: float
    rows: int

    def grid(self, row: int, rows: int, spacing: float) -> float:
        """Return the y of one of so many rows, centred on the strip."""
        return self.middle + (row - (rows - 1) / 2) * spacing


class Hall:
    """Where everyone stands in each frame of a run."""

    def __init__(self, run: Run, unit: str) -> None:
        self.run, self.unit = run, unit
        if isinstance(run, CheckinRun):
            self.areas = [
                Area("economy", run.economy_desks, middle=104, rows=3),
                Area("business", run.business_desks, middle=204, rows=1),
            ]
            self.line_of, self.team_of = run.business.astype(int), run.at_business_desk.astype(int)
        else:
            self.areas = [Area("queue", run.staff, middle=136, rows=4)]
            self.line_of = self.team_of = np.zeros(len(run.arrival), int)
        self.desks = [self._desks_to_draw(team) for team in range(len(self.areas))]
        columns = max(math.ceil(n / a.rows) for n, a in zip(self.desks, self.areas, strict=True))
        if columns > MOST_COLUMNS:
            most = " and ".join(str(MOST_COLUMNS * area.rows) for area in self.areas)
            raise ValueError(f"The animation has room for {most} desks, not {self.desks}.")
        self.first_desk = WIDTH - 90 - DESK * columns
        self.places = int((self.first_desk - 130) // PLACE)  # in one row of a line
        self.by_arrival = np.argsort(run.arrival, kind="stable")
        self.desk_of = self._desk_numbers()
        self.times = np.linspace(0, run.until or run.departure.max() or 1, FRAMES + 1)
        self.queue = run.state_at(self.times)["queue"].to_numpy()

    def opening_frame(self) -> int:
        """Return a frame that shows the most customers, and leaves some of the run to play."""
        present = self.run.state_at(self.times)["in_system"].to_numpy()
        early = present[: 3 * FRAMES // 4]
        return int((early if self.queue[: len(early)].any() else present).argmax())

    def frame(self, number: int, walk: int = WALK) -> list[Shape]:
        """Return the shapes of one frame. With a `walk` of 1, nobody is between two places."""
        time = self.times[number]
        gone = np.count_nonzero(self.run.served & (self.run.departure <= time))
        return [
            Text(24, 28, f"time {time:.1f} {self.unit}"),
            Text(WIDTH - 24, 28, f"served: {gone}", "end"),
            *(shape for k in range(len(self.areas)) for shape in self._furniture(k, time)),
            *self._customers(number, walk),
            *(self._unserved(number) if isinstance(self.run, LeavingRun) else []),
            *self._chart(number),
        ]

    def _desks_to_draw(self, team: int) -> int:
        """Draw every desk, or of infinitely many, the most that are ever in use."""
        if (desks := max(self.areas[team].staff.values())) < math.inf:
            return int(desks)
        theirs = self.run.served & (self.team_of == team)
        start, end = self.run.start[theirs], self.run.departure[theirs]
        busy = how_many_by(start, start) - how_many_by(end, start)
        return int(busy.max(initial=0)) + 1  # and one more, since a desk is always free

    def _desk_numbers(self) -> list[int]:
        """Give each customer the first desk of their team that is free."""
        free = [[0.0] * count for count in self.desks]
        desk_of = [0] * len(self.run.arrival)
        by_start = np.lexsort((self.run.departure, self.run.start))
        for k in by_start[self.run.served[by_start]]:
            team, start = free[self.team_of[k]], self.run.start[k] * SAME_INSTANT
            desk_of[k] = next(desk for desk, time in enumerate(team) if time <= start)
            team[desk_of[k]] = self.run.departure[k]
        return desk_of

    def _desk(self, team: int, desk: int) -> Point:
        area = self.areas[team]
        rows = min(area.rows, self.desks[team])
        return self.first_desk + DESK * (desk // rows + 0.5), area.grid(desk % rows, rows, DESK)

    def _waiting(self, line: int, time: float) -> np.ndarray:
        waiting = (
            (self.run.arrival <= time) & (time < self.run.end_of_wait) & (self.line_of == line)
        )
        return self.by_arrival[waiting[self.by_arrival]]

    def _positions(self, time: float) -> dict[int, Point]:
        in_service = np.flatnonzero((self.run.start <= time) & (time < self.run.departure)).tolist()
        where = {k: self._desk(self.team_of[k], self.desk_of[k]) for k in in_service}
        for line, area in enumerate(self.areas):
            room = self.places * min(area.rows, 3)
            for place, k in enumerate(self._waiting(line, time)[:room]):
                row, along = divmod(place, self.places)
                along = self.places - 1 - along if row % 2 else along  # the line doubles back
                where[k] = self.first_desk - 40 - PLACE * along, area.middle + PLACE * row
        return where

    def _customers(self, number: int, walk: int) -> Iterator[Shape]:
        """Draw each customer at the mean of their last few places, which makes them walk."""
        moments = self.times[max(0, number - walk + 1) : number + 1]
        recent = [self._positions(time) for time in moments]
        for k in sorted(set().union(*recent)):
            if not self.run.served[k] and self.run.departure[k] <= moments[-1]:
                continue  # they are on the way out
            y = self.areas[self.line_of[k]].middle
            path = [
                where.get(k, (WIDTH + 20 if self.run.departure[k] <= time else 0, y))
                for time, where in zip(moments, recent, strict=True)
            ]
            x, y = (sum(coordinates) / len(path) for coordinates in zip(*path, strict=True))
            yield Box(x, y, 19, 2, PURPLE) if self.line_of[k] else Box(x, y, 20, 10, BLUE)

    def _unserved(self, number: int) -> Iterator[Shape]:
        """Count those who have left without service, and walk the latest back to the door."""
        time, step = self.times[number], self.times[1]
        yield Text(24, WAY_OUT + 6, "← unserved", color=GREY)
        for outcome, x, radius, fill in [("reneged", 330, 9, "white"), ("blocked", 530, 2, RED)]:
            gone = np.flatnonzero((self.run.outcome == outcome) & (self.run.departure <= time))
            yield Box(x, 22, 18, radius, fill, RED)
            yield Text(x + 18, 28, f"{outcome}: {len(gone)}")
            progress = (time - self.run.departure[gone]) / (step * WALK_OUT)
            for k, done in list(zip(gone[progress < 1], progress[progress < 1], strict=True))[-30:]:
                # Set out from their place in the queue, or from its end if they never had one.
                last_seen = self._positions(np.nextafter(self.run.departure[k], 0))
                last = min((x for x, _ in last_seen.values()), default=self.first_desk) - PLACE
                first = last_seen[k][0] if k in last_seen else last
                yield Box(first + done * (150 - first), WAY_OUT, 18, radius, fill, RED)

    def _furniture(self, number: int, time: float) -> Iterator[Shape]:
        area, waiting = self.areas[number], len(self._waiting(number, time))
        yield Text(
            self.first_desk - 30, area.middle - 20, f"{area.label}: {waiting} waiting", "end"
        )
        yield Text(24, area.middle + 6, "in →", color=GREY)
        yield Text(WIDTH - 24, area.middle + 6, "→ out", "end", GREY)
        open_desks = on_duty(area.staff, time)
        for desk in range(self.desks[number]):
            edge = (PURPLE if number else GREEN) if desk < open_desks else PALE
            yield Box(*self._desk(number, desk), DESK - 7, 5, "white", edge)

    def _chart(self, number: int) -> Iterator[Shape]:
        top = max(5, int(self.queue.max()))
        x = np.linspace(CHART_LEFT, CHART_RIGHT, FRAMES + 1)[: number + 1]
        y = CHART_BOTTOM - (CHART_BOTTOM - CHART_TOP) * self.queue[: number + 1] / top
        corner = (CHART_LEFT, CHART_BOTTOM)
        yield Line([(CHART_LEFT, CHART_TOP), corner, (CHART_RIGHT, CHART_BOTTOM)], GREY)
        yield Line(list(zip(x.tolist(), y.tolist(), strict=True)), ORANGE)
        yield Text(24, CHART_BOTTOM - 20, "queue", color=GREY)
        yield Text(CHART_LEFT - 6, CHART_TOP + 10, str(top), "end", GREY)
        yield Text(CHART_LEFT - 6, CHART_BOTTOM + 10, "0", "end", GREY)
        yield Text(CHART_RIGHT, HEIGHT - 8, f"{self.times[-1]:.0f} {self.unit}", "end", GREY)
