"""The steady-state formulas beside the log, and the likely reasons why they differ."""

import html
import math
from dataclasses import dataclass
from typing import TYPE_CHECKING

import pandas as pd

from qlib import theory
from qlib.distributions import gamma
from qlib.schedules import Schedule, on_duty

if TYPE_CHECKING:
    from qlib.fieldwork.study import Study

LABELS = {
    "arrival_rate": "arrival rate λ, per minute",
    "service_rate": "service rate μ, per minute",
    "servers": "servers c",
    "utilization": "utilization ρ = λ / (cμ)",
    "gap_cv": "coefficient of variation of the interarrival times",
    "service_cv": "coefficient of variation of the service times",
    "observed_wait": "mean waiting time in minutes: observed",
    "mmc_wait": "mean waiting time in minutes: M/M/c",
    "sakasegawa_wait": "mean waiting time in minutes: Sakasegawa",
}


@dataclass(frozen=True, eq=False, repr=False)
class Formulas:
    """It shows itself as a table with the reasons below it. A value that does not exist is NaN."""

    values: pd.Series
    reasons: list[str]

    def _table(self) -> pd.DataFrame:
        shown = self.values.map(lambda value: "none" if math.isnan(value) else f"{value:.3g}")
        return shown.replace("inf", "unlimited").rename(LABELS).to_frame("value")

    def __repr__(self) -> str:
        return "\n\n".join([self._table().to_string(header=False), *self.reasons])

    def _repr_html_(self) -> str:
        reasons = "".join(f"<p>{html.escape(reason)}</p>" for reason in self.reasons)
        return self._table().to_html(border=0, header=False) + reasons


def compare(study: "Study", arrived: pd.DataFrame, staff: Schedule) -> Formulas:
    """Work out the formulas from the overall rates. A schedule counts as its usual staff."""
    services = pd.Series(study.service_times + study.changeover)
    gaps = arrived.groupby("period")["arrival"].diff()
    rate, service = study.observed["arrival_rate"], services.mean() or math.nan
    servers = max(1, pd.Series(on_duty(staff, arrived["arrival"])).mode().max())
    values = pd.Series(math.nan, list(LABELS))
    values.iloc[:4] = [rate, 1 / service, servers, rate * service / servers]
    values.iloc[4:6] = [gaps.std() / (gaps.mean() or math.nan), services.std() / service]
    values["observed_wait"] = study.observed["mean_wait"]
    if rate > 0 and values["utilization"] < 1 - 1e-9:
        values["mmc_wait"] = theory.mmc(rate, 1 / service, servers)["mean_wait"]
        if values.iloc[4:6].notna().all():
            arrivals, needs = (
                gamma(mean=mean, cv=round(cv, 6))
                for mean, cv in zip([1 / rate, service], values.iloc[4:6], strict=True)
            )
            values["sakasegawa_wait"] = theory.sakasegawa(arrivals, needs, servers)["mean_wait"]
    return Formulas(values, _reasons(study, values, len(staff) > 1))


def _reasons(study: "Study", values: pd.Series, scheduled: bool) -> list[str]:
    if math.isnan(values["utilization"]):
        return ["The log gives no service times above 0, so the formulas cannot be used."]
    if values["utilization"] >= 1 - 1e-9:
        return [
            "The utilization is 1 or more: while you watched, work arrived at least as fast as the "
            "servers could do it. Such a queue has no steady state, so the formulas give no "
            "answer. A simulation of the hours that you watched still does."
        ]
    reasons = []
    for name, what in (("service_cv", "service times"), ("gap_cv", "interarrival times")):
        if abs(values[name] - 1) > 0.25:
            less, result = ("less", "shorter") if values[name] < 1 else ("more", "longer")
            reasons.append(
                f"The {what} vary {less} than exponential ones, whose coefficient of variation is "
                f"1. On its own, this makes the real waiting times {result} than M/M/c predicts. "
                "Sakasegawa's approximation includes this effect."
            )
    if study.rates["rate"].nunique() > 1:
        reasons.append(
            "The arrival rate changes during the day, and both formulas use its average. Most of "
            "the waiting happens in the busy times. On its own, this makes the real waiting "
            "times longer than both formulas predict."
        )
    if scheduled:
        reasons.append(
            "The staff changes, and the formulas use the number that most customers met."
        )
    if study.changeover:
        reasons.append(
            "The service rate includes the changeover time, which also occupies a server."
        )
    # The time that a queue needs to forget its start (Morse's relaxation time, for M/M/1).
    capacity = values["servers"] * values["service_rate"]
    settling = 1 / (capacity * (1 - math.sqrt(values["utilization"])) ** 2)
    visit = (study.watched["end"] - study.watched["start"]).mean()
    if settling > visit / 3 and not values["observed_wait"] > values["sakasegawa_wait"]:
        reasons.append(
            "The formulas describe the steady state. At this utilization a queue approaches it "
            "slowly, so a short visit that begins with few customers sees shorter waiting times."
        )
    return [
        *reasons,
        "Chance alone also causes a difference. Successive waiting times are correlated, so the "
        "mean of a few hundred of them can easily be half, or twice, the long-run mean.",
    ]
