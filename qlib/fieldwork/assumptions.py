"""Statistical tests of the model's inputs, and of whether the log looks like one of its days.

Each test rejects a true model for about one log in a hundred, so that all of them together raise
few false alarms. Rounded arrivals are first spread at random within their tick of the clock.
"""

import numpy as np
import pandas as pd
from scipy import stats
from tqdm import tqdm

from qlib.fieldwork.customers import ERROR, Names
from qlib.fieldwork.model import Model
from qlib.fieldwork.rates import minutes_in
from qlib.fieldwork.words import between, counted, duration
from qlib.schedules import Schedule
from qlib.validate import Floats

ALPHA = 0.01
LOGS = 1000


def arrival_doubts(
    arrived: pd.DataFrame, watched: pd.DataFrame, table: pd.DataFrame, tick: float, names: Names
) -> list[str]:
    """Test whether arrivals are a Poisson process with the same rates on every day."""
    minutes = minutes_in(table, watched)
    rng = np.random.default_rng(0)
    groups = []  # the arrivals of each interval of each visit, as fractions of its length
    for period, times in arrived.groupby("period")["arrival"]:
        _, first, last = watched.loc[period]
        spread = times.to_numpy() + tick * rng.random(len(times))
        spread = np.sort(np.clip(spread, first + ERROR, last - ERROR))
        for start, end in table[["start", "end"]].to_numpy()[minutes[period] > 0].clip(first, last):
            low, high = np.searchsorted(spread, [start, end])
            groups.append((spread[low:high] - start) / (end - start))
    counts = arrived["period"].value_counts().reindex(watched.index, fill_value=0).to_numpy()
    expected = minutes @ (table["arrivals"] / table["minutes"]).to_numpy()
    found = [
        _not_poisson([group for group in groups if len(group)]),
        _days_differ(
            counts, expected, minutes / table["minutes"].to_numpy(), table, watched, names
        ),
    ]
    return [doubt for doubt in found if doubt]


def _not_poisson(groups: list[Floats]) -> str:
    # Given their number, the arrivals of an interval are uniform. These gaps are then exponential
    # with mean 1, whatever the rate (Brown and others, JASA 100, 2005).
    gaps = np.concatenate(
        [-np.diff(np.log1p(-g), prepend=0) * np.arange(len(g), 0, -1) for g in groups]
    )
    if stats.kstest(gaps, "expon").pvalue < ALPHA:
        if gaps.std() < gaps.mean():
            return (
                "The arrivals are more regular than those of a Poisson process, as with "
                "appointments. The model therefore expects longer waiting times than the real "
                "ones, and may ask for too many servers. Try the staff on the recorded arrivals, "
                "with qlib.serve."
            )
        return (
            "More customers arrive close together than in a Poisson process, as when people come "
            "in groups. The model therefore expects shorter waiting times than the real ones. If "
            "a group is served together, record it as one customer."
        )
    parts = [np.histogram(g, min(6, len(g) // 3), (0, 1))[0] for g in groups if len(g) >= 6]
    chi_square = sum(((part - part.mean()) ** 2).sum() / part.mean() for part in parts)
    if parts and stats.chi2.sf(chi_square, sum(len(part) - 1 for part in parts)) < ALPHA:
        return (
            "The arrivals come in short bursts, as after a bus or a lecture: the rate changes more "
            "quickly than the model's does. The model therefore expects shorter waiting times than "
            "the real ones. Let the rate change more often, with a smaller value of period."
        )
    return ""


def _days_differ(
    counts: np.ndarray,
    expected: Floats,
    fractions: Floats,
    table: pd.DataFrame,
    watched: pd.DataFrame,
    names: Names,
) -> str:
    """Compare the visits' counts with a random division of each interval's arrivals among them."""
    shared = np.flatnonzero((fractions > 0).sum(axis=0) > 1)
    if not len(shared):
        return ""
    rng = np.random.default_rng(0)
    arrivals = table["arrivals"].to_numpy()
    chance = sum(
        rng.multinomial(arrivals[k], fractions[:, k] / fractions[:, k].sum(), 999)
        - arrivals[k] * fractions[:, k]
        for k in shared
    )
    scale = np.sqrt(np.maximum(expected, 1))
    surprise = (counts - expected) / scale
    if np.mean(((chance / scale) ** 2).sum(axis=1) >= (surprise**2).sum() - ERROR) >= ALPHA:
        return ""
    k = int(np.argmax(np.abs(surprise)))
    day, start, end = watched.loc[k]
    return (
        f"The days differ by more than chance: {counted(counts[k], 'customer')} came from "
        f"{between(start, end)}{names.on(int(day))}, where the model expects {expected[k]:.0f}. "
        "The model describes an average day, so its plan is too small for a busy one. Study busy "
        "and quiet days separately."
    )


def service_doubts(timed: pd.DataFrame) -> list[str]:
    """Test whether the service times have one distribution, and are independent."""
    services = timed["service"].round(6)
    if len(timed) < 20 or services.iloc[1:-1].nunique() < 2:
        return []
    hour = (timed["arrival"] - timed["since"]) // 60
    groups = [group for _, group in services.groupby([timed["period"], hour]) if len(group) >= 5]
    varied = len(groups) > 1 and pd.concat(groups).nunique() > 1
    if varied and stats.kruskal(*groups).pvalue < ALPHA:
        means = [group.mean() for group in groups]
        return [
            f"The service times change from hour to hour by more than chance: their mean is "
            f"between {duration(min(means))} and {duration(max(means))}. The model uses the same "
            "service times all day. Study the slow hours separately."
        ]
    test = stats.spearmanr(services.iloc[:-1], services.iloc[1:], alternative="greater")
    if test.pvalue < ALPHA / 2:
        return [
            f"Successive service times are correlated (rank correlation {test.statistic:.2f}), and "
            "the model draws them independently. Runs of slow services make the real waiting times "
            "longer than the model's. Look for a cause, such as a slower server or large orders."
        ]
    return []


def simulated_logs(model: Model, staff: Schedule, within: float) -> pd.DataFrame:
    """Return the results of many logs that the model makes, with the same visits."""
    rng = np.random.default_rng(0)
    inputs = [model.inputs()]
    total, late, customers = np.zeros((3, LOGS))
    visits = list(model.watched.itertuples())
    for k, _, start, end in tqdm(visits, "Simulating the visits", leave=False, delay=5):
        days = model.days(start, end, inputs, LOGS, rng, int(model.present[k]))
        waits = days.waits(staff)
        total += np.where(days.counted & np.isfinite(waits), waits, 0).sum(axis=0)
        late += (days.counted & (waits > within + ERROR)).sum(axis=0)
        customers += days.counted.sum(axis=0)
    customers = np.maximum(customers, 1)
    return pd.DataFrame({"mean_wait": total / customers, "service_level": 1 - late / customers})


def unlike_the_model(observed: float, simulated: pd.Series, allowance: float) -> list[str]:
    """Test whether the observed mean waiting time is one that the model could have given."""
    low, high = np.quantile(simulated, [ALPHA / 2, 1 - ALPHA / 2])
    if low - allowance <= observed <= high + allowance:
        return []
    return [
        f"The observed mean waiting time is {duration(observed)}, but 99% of the logs that the "
        f"model makes have one between {duration(low)} and {duration(high)}. Something that the "
        "model leaves out changes the waiting times: perhaps servers work faster when the queue is "
        "long, or people stay away from it. Watch for such a cause on another visit."
    ]
