"""Do the rules of the model fit the log? One line, first come first served, no idle server.

The replay gives the recorded arrivals and service times to the model. One disagreement would
spread to every later customer, so the tests look for its causes in the log itself: a changeover
time, a server who is free while someone waits, too many in service, and another order of service.
"""

import math

import numpy as np
import pandas as pd

from qlib.fieldwork.customers import ERROR, SECOND, Names
from qlib.fieldwork.timeline import Timeline, inside
from qlib.fieldwork.words import between, clock, counted, duration, listed
from qlib.queues import serve
from qlib.schedules import Schedule
from qlib.validate import Floats

FEWEST_HANDOVERS = 4


class Replay:
    """A log with starts and ends, beside the staff that is said to have served it."""

    def __init__(
        self, customers: pd.DataFrame, staff: Schedule, tick: float, unread: list[int], names: Names
    ) -> None:
        self.customers, self.staff, self.names = customers, staff, names
        self.line = Timeline(customers, tick)
        self.mean_service = float(customers["service"].mean())
        self.unknown = self._unknown_times(unread)
        self.changeover, self._changeover_error = self._changeover()

    def waits(self, changeover: float) -> Floats:
        """Return each customer's waiting time in the replay, or NaN if they are not in it.

        Beside a row whose times are not known, customers start as the log says, so that the
        missing service does not disturb the rest.
        """
        line = self.line
        ready = np.where(inside(*self.unknown, line.start) > 0, line.start, line.arrival)
        waits = np.full(len(ready), np.nan)
        last = max(self.staff)
        staff = self.staff if self.staff[last] else {**self.staff, last: 1}
        for rows in self.customers.groupby("period").indices.values():
            rows = rows[line.end[rows] >= line.start[rows]]
            rows = rows[np.lexsort((line.start[rows], line.arrival[rows]))]
            if len(rows):
                arrivals = np.maximum.accumulate(ready[rows]) - line.offset[rows]
                run = serve(arrivals, line.end[rows] - line.start[rows] + changeover, staff)
                waits[rows] = run.start + line.offset[rows] - line.arrival[rows]
        return np.where(waits < ERROR, 0, waits)

    def doubts(self, given_changeover: float | None) -> list[str]:
        """Return a sentence for each rule that the log breaks."""
        changeover = max(self.changeover, given_changeover or 0)
        found = [
            self._too_many_in_service(),
            self._other_changeover(given_changeover),
            self._idle_server(changeover),
            self._other_order(),
        ]
        return [doubt for doubt in found if doubt]

    def _unknown_times(self, unread: list[int]) -> tuple[Floats, Floats]:
        """Return the intervals in which a server may be busy with a row that we cannot see."""
        rows, line = self.customers, self.line
        unseen = np.isnan(line.end - line.start) & rows["gave_up"].isna().to_numpy()
        unseen &= (rows["kind"] != "still_there").to_numpy()
        by_line = rows["line"].dropna().sort_values(kind="stable")
        before = np.searchsorted(by_line.to_numpy(), unread) - 1  # the row above an unread line
        begin = np.append(line.arrival[unseen], line.arrival[by_line.index[before[before >= 0]]])
        begin = np.append(begin, (line.offset + rows["typed_arrival"]).dropna())
        # Such a customer starts no later than the next customer to arrive.
        known = np.flatnonzero(~np.isnan(line.start))
        known = known[np.argsort(line.arrival[known], kind="stable")]
        following = np.searchsorted(line.arrival[known], begin + ERROR).clip(max=len(known) - 1)
        started = np.clip(line.start[known[following]], begin, begin + line.span / 4)
        return begin, started + rows["service"].max() + line.tolerance

    def _idle_times(self, changeover: float) -> list[tuple[float, float, float]]:
        """Return the start, end and idle minutes of each time with a free server and a queue."""
        starts, ends = self.line.idle_with_queue(self.staff, changeover)
        seen = inside(*self.unknown, starts) == 0
        starts, ends = starts[seen], ends[seen]
        if not len(starts):
            return []
        cuts = np.flatnonzero(starts[1:] - ends[:-1] > 3 * self.mean_service) + 1
        pieces = zip(np.split(starts, cuts), np.split(ends, cuts), strict=True)
        return [(a[0], b[-1], float((b - a).sum())) for a, b in pieces]

    def _never_all_busy(self) -> bool:
        return self.line.busy_at_starts().max(initial=1) < min(filter(None, self.staff.values()))

    def _is_long(self, idle: float, changeover: float) -> bool:
        return idle >= max(1, self.mean_service / 3, 6 * changeover) - ERROR

    def _changeover(self) -> tuple[float, float]:
        """Return the mean time from an end to the next start when someone waits, and its error.

        With c servers, the k-th service to start follows the (k − c)-th to end.
        """
        line = self.line
        rows = np.flatnonzero(line.end >= line.start)
        rows = rows[np.lexsort((line.arrival[rows], line.start[rows]))]
        start, staff = line.start[rows], line.staff(self.staff, line.start[rows])
        earlier = np.arange(len(rows)) - np.minimum(staff[1], len(rows) + 1).astype(int)
        freed = np.sort(line.end[rows])[earlier.clip(min=0)]
        usable = (earlier >= 0) & (line.arrival[rows] < freed - ERROR) & (staff[0] == staff[2])
        usable &= (inside(*self.unknown, start) == 0) & (
            line.staff(self.staff, freed)[0] == staff[1]
        )
        if usable.sum() < FEWEST_HANDOVERS or self._never_all_busy():
            return 0.0, math.inf
        lags = start - freed
        rough = float(np.quantile(lags[usable], 0.25))
        rough = max(rough, 0.0) if rough <= max(self.mean_service / 2, line.tick) else 0.0
        for first, last, idle in self._idle_times(2 * rough):  # a break is not a changeover
            if self._is_long(idle, rough):
                usable &= (start < first - 3 * self.mean_service) | (freed > last)
        lags = lags[usable]
        if len(lags) < FEWEST_HANDOVERS:
            return 0.0, math.inf
        error = float(lags.std(ddof=1) / math.sqrt(len(lags)))
        common = np.sum(lags > ERROR) >= 3 and lags.mean() > 2 * error
        return (float(lags.mean()) if common else 0.0), error

    def _other_changeover(self, given: float | None) -> str:
        matters = max(
            2 * SECOND, 0.02 * self.mean_service, 3 * self._changeover_error * bool(given)
        )
        if not abs(self.changeover - (given or 0)) > matters or self._changeover_error == math.inf:
            return ""
        found = (
            f"When a customer is waiting, the next service starts {duration(self.changeover)} "
            "after the last one ends, on average."
        )
        argument = f"changeover={round(self.changeover, 3):g}"
        if given is not None:
            return (
                f"{found} The changeover time that you gave is {duration(given)}. Try {argument}."
            )
        return (
            f"There is a changeover time. {found} The model includes it, but it was estimated from "
            f"this same log. Watch what a server does between customers, and then confirm it with "
            f"{argument}."
        )

    def _too_many_in_service(self) -> str:
        busy = self.line.busy_at_starts()
        crowded = np.flatnonzero(busy > self.line.staff(self.staff, self.line.start).max(axis=0))
        if not len(crowded):
            return ""
        day, time = divmod(self.line.start[crowded].min(), self.line.span)
        return (
            f"At {counted(len(crowded), 'moment')} more customers were in service than there are "
            f"servers, first at {clock(time)}{self.names.on(int(day))}. The log shows up to "
            f"{busy.max()} in service at once. If a helper joined in, give the staff as a "
            "schedule. Otherwise correct the number of servers."
        )

    def _idle_server(self, changeover: float) -> str:
        times = self._idle_times(changeover)
        long = [time for time in times if self._is_long(time[2], changeover)]
        total = sum(idle for _, _, idle in times)
        if not long and total < max(2, 0.03 * self.customers["service"].sum(), 10 * changeover):
            return ""
        if self._never_all_busy():
            most = self.line.busy_at_starts().max(initial=1)
            return (
                f"Customers waited although the log never shows more than {most} in service at "
                f"once, which is fewer than the servers that you gave. Try servers={most}."
            )
        if helper := self._helper(times):
            return helper
        if not long:
            return (
                f"Customers often waited for a short time while a server was free, "
                f"{duration(total)} in all. The model has no such delay. Record an arrival when "
                "the customer joins the queue, and a start when the server turns to them."
            )
        longest = sorted(long, key=lambda time: -time[2])
        where = listed((self._when(first, last) for first, last, _ in longest), 3)
        return (
            f"Customers waited while a server was not serving, from {where}. The model has no such "
            f"break. {self._advice(*longest[0][:2])}"
        )

    def _helper(self, idle_times: list[tuple[float, float, float]]) -> str:
        """Name the other cause of a free server: the last one worked only for a short time."""
        line, staff = self.line, self.staff[0]
        rows = np.flatnonzero(line.busy_at_starts() == staff)
        if len(self.staff) > 1 or staff == 1 or not len(rows):
            return ""
        first, last = line.start[rows].min(), line.start[rows].max()
        idle = sum(end - start for start, end, _ in idle_times)
        if idle < 2 * (last - first) or any(a < last and b > first for a, b, _ in idle_times):
            return ""
        day, start = divmod(math.floor(first), line.span)
        end = math.ceil(last % line.span)
        schedule = {0: staff - 1, int(start): staff, max(end, int(start) + 1): staff - 1}
        return (
            f"The log shows {staff} customers in service at once only from {between(start, end)}"
            f"{self.names.on(int(day))}. At other times, customers waited while fewer were in "
            f"service. If a helper joined in, give the staff as servers={schedule}."
        )

    def _when(self, first: float, last: float) -> str:
        day, start = divmod(first - self.line.tolerance, self.line.span)
        return between(start, math.ceil(last % self.line.span - ERROR)) + self.names.on(int(day))

    def _advice(self, first: float, last: float) -> str:
        line = self.line
        periods = self.customers["period"].to_numpy()
        same = periods == periods[np.nanargmin(np.abs(line.start - last))]
        if first <= np.nanmin(line.start[same]) + ERROR:
            return (
                "This was at the beginning of a visit. If customers were already there, record "
                "them too, as the timer does. If the service was not yet open, give the staff as a "
                "schedule that starts at the opening time."
            )
        text = (
            "Check that the times there are typed correctly. If fewer people work at that time, "
            "give the staff as a schedule"
        )
        if len(self.staff) > 1:
            return f"{text}."
        during = (line.start > first) & (line.start < last - ERROR)
        fewer = int(min(line.busy_at_starts()[during].max(initial=0), self.staff[0] - 1))
        start, end = int((first - line.tolerance) % line.span), round(last % line.span)
        if not during.any():
            fewer = int(inside(line.start, line.end, np.array([first]))[0])
        return f"{text}, such as servers={ {0: self.staff[0], start: fewer, end: self.staff[0]} }."

    def _other_order(self) -> str:
        overtaken = np.count_nonzero(self.line.places_lost() > 0)
        waited = np.count_nonzero(self.line.start > self.line.arrival + ERROR)
        if overtaken <= max(2, 0.05 * waited):
            return ""
        return (
            f"{overtaken} of the {waited} customers who waited were overtaken by someone who "
            "arrived later. The model has one queue, served first come first served. If there are "
            "several queues, or priorities, study each queue or class of customer on its own."
        )
