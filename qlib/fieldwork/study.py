"""`field_study`: what a log shows, whether the model fits it, and what staff it calls for."""

from pathlib import Path

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from qlib import validate
from qlib.fieldwork import assumptions, caveats, formulas, periods, planning, rates, stand_ins
from qlib.fieldwork.customers import ERROR, TIMES, Names, read_customers, tick
from qlib.fieldwork.mistakes import most_in_service, without_mistakes
from qlib.fieldwork.model import Bootstrap, Model, through_the_day
from qlib.fieldwork.replay import Replay
from qlib.fieldwork.words import between, counted, duration, figure
from qlib.intervals import Interval
from qlib.schedules import Schedule, Staffing, schedule


def field_study(
    log: pd.DataFrame,
    servers: Staffing | None = None,
    watched: periods.Watched | None = None,
    period: float = 30,
    *,
    changeover: float | None = None,
    services: ArrayLike | None = None,
) -> "Study":
    """Build a model of the queue in a log from `read_log`, and test it against that log.

    All times are minutes on the log's clock. What is not given is worked out from the log.

    - `servers`: the staff during the observation, as a number or a schedule.
    - `watched`: the observation periods, as a list of (day, start, end) or a table of them.
    - `period`: the arrival rate may change this often.
    - `changeover`: the time that a server loses after each customer.
    - `services`: service times that were measured separately, to use in place of the log's.

    >>> log = pd.DataFrame({"arrival": [541, 543, 547], "start": [541, 544, 547], "service": 3})
    >>> study = field_study(log)
    >>> study.servers, study.watched.to_numpy().tolist(), float(study.observed.arrival_rate)
    (1, [[0.0, 540.0, 550.0]], 0.3)
    """
    if validate.number("period", period, positive=True) < 1:
        raise ValueError(f"period must be 1 minute or more, but it is {period}.")
    if changeover is not None:
        changeover = validate.number("changeover", changeover)
    if services is not None:
        services = validate.times("services", services)
    return Study(log, servers, watched, float(period), changeover, services)


class Study:
    """The result of `field_study`. Printing it gives a summary."""

    servers: Staffing
    """The staff during the observation: as given, or worked out from the log."""
    watched: pd.DataFrame
    """A row for each observation period: day, start, end."""
    customers: pd.DataFrame
    """A row for everyone: day, line, kind, the times, `wait`, and `replayed_wait`."""
    observed: pd.Series
    """customers, arrival_rate, mean_service and mean_wait. What the log does not hold is NaN."""
    rates: pd.DataFrame
    """A row for each interval of the day: start, end, minutes, arrivals, and the model's rate."""
    doubts: list[str]
    """Each test that the model failed, and what to do. A plan is supported only without any."""
    limits: list[str]
    """What a reader of the results should know, although no test failed because of it."""
    why_no_plan: str
    """Why `service_level` and `plan` would refuse. Empty if they work."""

    def __init__(
        self,
        log: pd.DataFrame,
        servers: Staffing | None,
        watched: periods.Watched | None,
        period: float,
        changeover: float | None,
        services: validate.Floats | None,
    ) -> None:
        rows = read_customers(log)
        self.name = str(log.attrs.get("name", ""))
        self.tick = max(tick(rows["arrival"]), tick(rows[["start", "end"]]))
        staff = None if servers is None else _staff(servers, rows["arrival"].min())
        rows = self._place(log, rows, watched, staff)
        self._arrived = rows[rows["arrival"].notna()]
        self.observed = _observed(self._arrived, self.watched)
        has = {name for name in TIMES if rows[name].notna().any()}
        self._find_servers_and_services(rows, has, servers, services)

        unread = sorted({line for line, _ in log.attrs.get("set_aside", [])} - set(rows["line"]))
        self.changeover, replayed = changeover or 0.0, np.full(len(rows), np.nan)
        if has >= set(TIMES):
            replay = Replay(rows, self._staff, self.tick, unread, self.names)
            self.changeover = replay.changeover if changeover is None else changeover
            self.doubts += replay.doubts(changeover)
            replayed = replay.waits(self.changeover)
        elif (rows["kind"] == "served").any():
            given = servers is not None, services is not None
            self.doubts.append(stand_ins.what_was_not_tested(has, *given))
        self.customers = rows.assign(replayed_wait=np.where(rows["wait"].isna(), np.nan, replayed))

        middle = self._arrived["arrival"].clip(
            self._arrived["since"], self._arrived["until"] - 3 * ERROR
        )
        estimate = rates.Rates(rates.intervals(self.watched, middle.to_numpy(), period))
        self.rates = estimate.table.assign(rate=estimate.best)
        present = np.bincount(
            rows["period"][rows["kind"] == "already_there"], minlength=len(self.watched)
        )
        pool = self.service_times
        self._model = Model(self.watched, present, estimate, pool, tick(pool), self.changeover)
        self._bootstrap: Bootstrap | None = None
        self.why_no_plan = caveats.why_no_plan(len(self._arrived), self._model)
        self.doubts += caveats.record_doubts(self._arrived, pool, len(unread))
        self._test_assumptions()
        self.limits = caveats.limits(self, log.attrs.get("set_aside", []))

    def _place(
        self,
        log: pd.DataFrame,
        rows: pd.DataFrame,
        watched: periods.Watched | None,
        staff: Schedule | None,
    ) -> pd.DataFrame:
        """Take out mistyped times, find the observation periods, and give everyone theirs."""
        if watched is None:
            watched = periods.recorded_periods(log)
        self.watched_was_given = watched is not None
        self.names = Names(list(log.attrs.get("dates", [])), rows["day"].nunique())
        rows = rows.assign(since=np.nan, until=np.nan)
        if watched is not None:
            self.watched = periods.given_periods(watched)
            rows = periods.placed(rows, self.watched, self.tick)
        rows, self.doubts = without_mistakes(rows, staff, self.tick, self.names)
        if watched is None:
            self.watched = periods.found_periods(rows)
        rows = periods.placed(rows, self.watched, self.tick)
        periods.refuse_unwatched(rows)
        rows = rows[rows["period"] >= 0].sort_values(["period", "arrival"], ignore_index=True)
        return rows.assign(wait=(rows["start"] - rows["arrival"]).clip(lower=0).round(8))

    def _find_servers_and_services(
        self,
        rows: pd.DataFrame,
        has: set[str],
        servers: Staffing | None,
        given: validate.Floats | None,
    ) -> None:
        pool = stand_ins.recorded_services(rows) if given is None else given
        if servers is not None:
            self.servers = servers
        elif "start" in has and "end" in has:
            self.servers = most_in_service(rows, self.tick)
        elif "end" in has:
            self.servers = stand_ins.servers_from_ends(self._arrived)
        else:
            self.servers = stand_ins.servers_to_keep_up(self.observed["arrival_rate"], pool)
        self._staff = schedule("servers", self.servers)
        if not len(pool) and has & {"start", "end"} == {"end"}:
            pool = stand_ins.services_from_ends(rows, self._staff).clip(min=0)
        elif not len(pool) and has & {"start", "end"} == {"start"}:
            pool = stand_ins.services_from_starts(rows, self._staff)
        self.service_times = pool

    def _test_assumptions(self) -> None:
        arrived = self._arrived
        if len(arrived) < caveats.FEWEST_CUSTOMERS:
            return
        step = tick(arrived["arrival"])
        self.doubts += assumptions.arrival_doubts(
            arrived, self.watched, self.rates, step, self.names
        )
        self.doubts += assumptions.service_doubts(arrived.dropna(subset="service"))
        # Any other doubt may be the cause of a difference, and would be counted twice.
        if not self.doubts and not self.why_no_plan:
            allowance = max(self.tick / np.sqrt(len(arrived)), 3 / 60)
            observed, simulated = self.observed["mean_wait"], self.simulated_logs()["mean_wait"]
            self.doubts += assumptions.unlike_the_model(observed, simulated, allowance)

    def simulated_logs(self, within: float = 2) -> pd.DataFrame:
        """Return mean_wait and service_level of 1000 logs of the model, with the same visits."""
        within = validate.number("within", within)
        return assumptions.simulated_logs(self._usable_model(), self._staff, within)

    def observed_level(self, within: float) -> float:
        """Return the fraction of the log's customers who waited no longer than `within`.

        Someone who gave up has missed it, and so has someone who had already waited longer when
        the watching stopped. Others whose waiting time is not known are left out.
        """
        within, rows = validate.number("within", within) + ERROR, self._arrived
        waiting = (rows["kind"] == "still_there") & (rows["until"] - rows["arrival"] > within)
        known = rows["wait"].notna() | waiting | (rows["kind"] == "gave_up")
        return (
            float((rows["wait"][known] <= within).mean()) if rows["wait"].notna().any() else np.nan
        )

    def formulas(self) -> formulas.Formulas:
        """Return λ, μ and ρ, and the observed mean waiting time beside M/M/c and Sakasegawa."""
        return formulas.compare(self, self._arrived, self._staff)

    def service_level(
        self, servers: Staffing | None = None, within: float = 2, seed: int | None = None
    ) -> Interval:
        """Return the fraction of all customers who wait no longer than `within`, in the model.

        `servers` is a number or a schedule; without it, the staff of the observation. The 90%
        interval includes the uncertainty of the arrival rates and the service times.
        """
        staff, within = self._or_present(servers), validate.number("within", within)
        return self._bootstrapped(seed).service_level(staff, within)

    def through_the_day(
        self,
        servers: Staffing | None = None,
        within: float = 2,
        seed: int | None = None,
        *,
        rate_multiplier: float = 1,
        replications: int = 200,
    ) -> pd.DataFrame:
        """Return customers, mean_wait and service_level by interval, at the best estimates."""
        staff, within = self._or_present(servers), validate.number("within", within)
        growth = validate.number("rate_multiplier", rate_multiplier, positive=True)
        model, days = self._usable_model(), validate.whole("replications", replications)
        validate.run_size(
            "replications times the customers of a day", growth * days * model.customers_per_day
        )
        return through_the_day(model, staff, within, growth, days, validate.seed(seed))

    def plan(
        self, within: float = 2, target: float = 0.9, seed: int | None = None, shift: float = 60
    ) -> planning.Plan:
        """Return the cheapest staff found whose whole interval meets the target.

        The target is the fraction of all customers who should wait no longer than `within`. The
        staff changes at most every `shift` minutes, and only watched hours get any.
        """
        within = validate.number("within", within)
        if not 0 < validate.number("target", target) < 1:
            raise ValueError(
                f"target must be above 0 and below 1, as in 0.9 for 90%, but it is {target}. "
                "With random arrivals, no staff can promise 100%."
            )
        if validate.number("shift", shift, positive=True) < 5:
            raise ValueError(f"shift must be 5 minutes or more, but it is {shift}.")
        bootstrap = self._bootstrapped(seed)
        return planning.search(self, self._model, bootstrap, within, float(target), float(shift))

    def save(
        self, path: str | Path, *, within: float = 2, title: str = "", notes: str = ""
    ) -> Path:
        """Write a one-page report with no plan in it, and return its path. Any log can have one."""
        from qlib.fieldwork import report  # only now is matplotlib needed

        return report.save(self, None, validate.number("within", within), path, title, notes)

    def periods_in_words(self) -> list[str]:
        """Return each observation period with its day."""
        return [between(a, b) + self.names.on(d) for _, d, a, b in self.watched.itertuples()]

    def staff_in_words(self) -> str:
        """Return the staff of the observation."""
        counts = sorted({count for count in self._staff.values() if count})
        most = counted(counts[-1], "server") if counts[-1] < np.inf else "a server for everyone"
        return most if len(self._staff) == 1 else f"a schedule with up to {most}"

    def _or_present(self, servers: Staffing | None) -> Schedule:
        return self._staff if servers is None else _staff(servers, self.watched["start"].min())

    def _usable_model(self) -> Model:
        if self.why_no_plan:
            raise ValueError(self.why_no_plan)
        return self._model

    def _bootstrapped(self, seed: int | None) -> Bootstrap:
        model, seed = self._usable_model(), validate.seed(seed)
        if self._bootstrap is None or self._bootstrap.seed != seed:
            self._bootstrap = Bootstrap(model, seed)
        return self._bootstrap

    def __repr__(self) -> str:
        minutes = (self.watched["end"] - self.watched["start"]).sum()
        visits = zip(self.periods_in_words(), self.watched.itertuples(index=False), strict=True)
        lines = [
            f"{counted(len(self._arrived), 'customer')} in {duration(minutes)} of watching, with "
            f"{self.staff_in_words()}.",
            "Observation periods, and each as (day, start, end):",
            *[f"  {text}   ({day}, {start:g}, {end:g})" for text, (day, start, end) in visits][:12],
            *[f"  and {len(self.watched) - 12} more"] * (len(self.watched) > 12),
            f"Arrivals per minute: {figure(self.observed['arrival_rate'], '.3f')}",
            f"Mean service time in minutes: {figure(self.observed['mean_service'])}",
            f"Mean waiting time in minutes: {figure(self.observed['mean_wait'])}",
            f"Changeover time: {duration(self.changeover) if self.changeover else 'none found'}",
            f"Doubts: {len(self.doubts) or 'none'}",
        ]
        return "\n".join(lines)


def _staff(servers: Staffing, first_time: float) -> Schedule:
    staff = schedule("servers", servers)
    if not any(staff.values()):
        raise ValueError(f"servers must have someone on duty, but it is {validate.shown(servers)}.")
    if len(staff) > 2 and max(staff) <= 24 and first_time >= 120:
        raise ValueError(
            f"The times in servers must be minutes from midnight, as in 540 for 09:00, but "
            f"{validate.shown(servers)} seems to be in hours."
        )
    return staff


def _observed(arrived: pd.DataFrame, watched: pd.DataFrame) -> pd.Series:
    return pd.Series(
        {
            "customers": len(arrived),
            "arrival_rate": len(arrived) / (watched["end"] - watched["start"]).sum(),
            "mean_service": arrived["service"].mean(),
            "mean_wait": arrived["wait"].mean(),
        }
    )
