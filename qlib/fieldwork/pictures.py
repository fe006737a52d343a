"""The pictures of a field study. Each draws on the given axes, whatever the log holds."""

import textwrap
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator, MultipleLocator, PercentFormatter

from qlib.display.plots import plot_ecdf
from qlib.display.style import ALERT, ALTERNATIVE, OBSERVED, SERVICE, SIMULATION, SKY, THEORY, WAIT
from qlib.fieldwork.model import overall
from qlib.fieldwork.study import Study
from qlib.fieldwork.words import clock, duration, percent
from qlib.fitting import fit

MOST_MARKS = 3000


def plot_periods(ax: Axes, study: Study) -> None:
    """Draw each observation period as a bar, with a mark for each arrival."""
    watched, rows = study.watched, study.customers.head(MOST_MARKS)
    days = watched["day"].unique()
    lengths = watched["end"] - watched["start"]
    place = np.searchsorted(days, watched["day"])
    ax.barh(place, lengths, 0.5, left=watched["start"], color=SKY, alpha=0.4, label="watched")
    ax.plot(rows["arrival"], np.searchsorted(days, rows["day"]), "|", label="arrival", **OBSERVED)
    shown = np.arange(0, len(days), 1 + len(days) // 10)
    ax.set_yticks(shown, [study.names.day(day)[:12] for day in days[shown]], parse_math=False)
    ax.set(ylim=(len(days) - 0.5, -0.5), title="When somebody watched")
    _time_axis(ax, watched)


def plot_rates(ax: Axes, study: Study) -> None:
    """Draw the arrival rate that was counted in each interval, and the one that the model uses."""
    rates = study.rates
    _bars(ax, rates, rates["arrivals"] / rates["minutes"], alpha=0.4, label="counted", **OBSERVED)
    ax.hlines(rates["rate"], rates["start"], rates["end"], lw=3, label="model", **SIMULATION)
    ax.set(ylabel="arrivals per minute", ylim=(0, None), title="Arrival rate")
    _time_axis(ax, rates)


def plot_replay(ax: Axes, study: Study) -> None:
    """Draw the observed waiting times in order of arrival, and those of the replay."""
    rows = study.customers.dropna(subset="wait").head(MOST_MARKS)
    if rows.empty:
        return say(
            ax, "The log has no waiting times, so there is nothing to compare a replay with."
        )
    number = np.arange(1, len(rows) + 1)
    ax.plot(number, rows["wait"], "o", markersize=4, label="observed", **OBSERVED)
    if rows["replayed_wait"].notna().any():
        ax.plot(number, rows["replayed_wait"], linewidth=1.2, label="replay", **SIMULATION)
    top = max(1, rows[["wait", "replayed_wait"]].max().max())
    ax.set(xlabel="customer, in order of arrival", ylabel="waiting time (minutes)")
    ax.set(title="Waiting times", ylim=(-0.04 * top, 1.05 * top))
    ax.xaxis.set_major_locator(MaxNLocator("auto", integer=True, steps=[1, 2, 5, 10]))


def plot_fits(ax: Axes, study: Study) -> None:
    """Draw the empirical CDF of the service times, and the fitted CDFs with their KS statistics."""
    services = study.service_times
    if not len(services):
        return say(ax, "The log gives no service times.")
    plot_ecdf(ax, services, label="service times", **OBSERVED)
    ax.set(xlabel="service time (minutes)", xlim=(0, 1.1 * services.max() or 1))
    if len(services) < 5 or services.std() <= 1e-3 * services.mean():
        ax.set_title("The service times are too few, or too similar, for a fit")
        return
    fits = fit(np.maximum(services, max(study.tick, 1 / 60) / 2))  # a 0 is a rounded short time
    times = np.linspace(0, 1.1 * services.max(), 200)
    looks = {"exponential": THEORY, "gamma": SIMULATION, "lognormal": ALTERNATIVE}
    for name, distance in fits.table["ks_distance"].items():
        curve = fits.distributions[name].cdf(times)
        ax.plot(times, curve, label=f"{name}, KS {distance:.2f}", **looks[name])
    ax.set_title(f"The closest of the three fitted distributions is the {fits.table.index[0]}")


def plot_simulated_logs(ax: Axes, study: Study) -> None:
    """Draw the mean waiting times of logs that the model makes, and mark the observed one."""
    if study.why_no_plan:
        return say(ax, study.why_no_plan)
    waits, observed = study.simulated_logs()["mean_wait"], study.observed["mean_wait"]
    bins = np.linspace(0, 1.05 * np.nanmax([waits.max(), observed, 0.1]), 41).tolist()
    ax.hist(waits, bins, alpha=0.6, label="logs made by the model", **SIMULATION)
    ax.set(xlabel="mean waiting time of a log (minutes)", ylabel="number of logs")
    if np.isnan(observed):
        ax.set_title("Your log has no waiting times to compare with these")
    else:
        ax.axvline(observed, label="your log", **ALERT)
        lower = np.mean(waits < observed)
        ax.set_title(f"{lower:.0%} of the model's logs have a lower mean waiting time than yours")


def plot_levels(ax: Axes, table: pd.DataFrame, target: float) -> None:
    """Draw the service level in each interval, from `Study.through_the_day`."""
    _bars(ax, table, table["service_level"], alpha=0.7, **SIMULATION)
    ax.axhline(target, linestyle=":", label="target for the whole day", **ALERT)
    level = percent(overall(table, "service_level"))
    ax.set(ylabel="service level", ylim=(0, 1.03), title=f"All customers: {level}")
    ax.yaxis.set_major_formatter(PercentFormatter(1, decimals=0))
    _time_axis(ax, table)


def plot_mean_waits(ax: Axes, table: pd.DataFrame) -> None:
    """Draw the mean waiting time in each interval, from `Study.through_the_day`."""
    _bars(ax, table, table["mean_wait"], alpha=0.7, **WAIT)
    top = 2 ** np.ceil(np.log2(np.nanmax([1, *table["mean_wait"]])))  # it seldom has to move
    ax.set(ylabel="mean waiting time (minutes)", ylim=(0, top))
    ax.set_title(f"All customers: {duration(overall(table, 'mean_wait'))}")
    _time_axis(ax, table)


def plot_staff(ax: Axes, staff: pd.DataFrame) -> None:
    """Draw the servers of each shift, from `Plan.staff`."""
    _bars(ax, staff, staff["servers"], alpha=0.7, **SERVICE)
    ax.set_ylabel("servers")
    ax.yaxis.set_major_locator(MaxNLocator("auto", integer=True))
    _time_axis(ax, staff)


def _bars(ax: Axes, table: pd.DataFrame, heights: pd.Series, **style: Any) -> None:
    widths = table["end"] - table["start"]
    ax.bar(table["start"], heights, widths, align="edge", edgecolor="white", lw=0.5, **style)


def _time_axis(ax: Axes, table: pd.DataFrame) -> None:
    first, last = table["start"].min(), table["end"].max()
    steps = (5, 10, 15, 30, 60, 120, 180, 240, 360)
    step = next(
        (s for s in steps if (last - first) / s <= 4.5), 360 * np.ceil((last - first) / 1440)
    )
    ax.xaxis.set_major_locator(MultipleLocator(step))
    ax.xaxis.set_major_formatter(lambda minutes, _: clock(minutes % 1440))
    ax.set(xlabel="time of day", xlim=(first - (last - first) / 50, last + (last - first) / 50))


def say(ax: Axes, text: str) -> None:
    """Write, in place of a picture, why it cannot be drawn."""
    width = int(ax.get_position().width * ax.get_figure(root=True).get_figwidth() * 9)  # type: ignore[union-attr]
    ax.text(0.5, 0.5, textwrap.fill(text, width), ha="center", va="center", transform=ax.transAxes)
    ax.set_axis_off()
