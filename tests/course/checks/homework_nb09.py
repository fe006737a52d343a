"""The RIGHT answers come from another method than the checks' and the worked solutions'."""

import numpy as np
import pandas as pd
from scipy import integrate, optimize, stats

import qlib
from tests.notebooks.course import ROOT, read

ARRIVALS = np.array([0, 1, 2.5, 11.5, 12, 15])
DESK = qlib.recorded(ARRIVALS, [0, 3.3, 5.7, 11.5, 16.5, 18.6], [3, 5.3, 9.7, 14, 18, 20.6])
pause = np.median((DESK.start[1:] - DESK.departure[:-1])[DESK.wait[1:] > 0])
LIBRARY = {
    "a_observed_mean_wait": DESK.wait.mean(),
    "b_replayed_mean_wait": qlib.serve(ARRIVALS, DESK.service).wait.mean(),
    "c_changeover": pause,
    "d_mean_absolute_error": abs(
        qlib.serve(ARRIVALS, DESK.service + pause).wait - DESK.wait
    ).mean(),
}

REPAIRS = [12, 18, 25, 40, 65]
exponential = stats.expon(*stats.expon.fit(REPAIRS, floc=0))
sigma, _, median = stats.lognorm.fit(REPAIRS, floc=0)
LIKELIHOOD = {
    "a_rate": exponential.pdf(0),
    "b_probability": exponential.sf(60),
    "c_m": np.log(median),
    "c_sigma": sigma,
    "d_scale": optimize.fminbound(lambda b: -stats.gamma.logpdf(REPAIRS, 2, scale=b).sum(), 1, 99),
}


def rate(minute):
    """Arrivals per minute on one morning, at this many minutes after 08:00."""
    return (48 / 30 if minute < 30 else 216 / 60 if minute < 90 else 108 / 90) / 4


BAKERY = {
    "a_rates": [rate(0), rate(30), rate(90)],
    "b_mean_arrivals": integrate.quad(rate, 20, 45, points=[30])[0],
    "c_probability": stats.poisson(integrate.quad(rate, 88, 93, points=[90])[0]).pmf(0),
    "d_servers": next(c for c in range(1, 9) if all(rate(t) * 3.5 < c for t in range(180))),
}

calls = stats.expon(scale=np.mean([3, 4, 5, 8]))
test = stats.kstest([3, 4, 5, 8], calls.cdf)
CALLS = {
    "a_statistic": test.statistic,
    "b_quantile": calls.ppf(7 / 8),
    "c_p_value": np.mean([True] + 9 * [True] + 90 * [False]),
    "d_rejected": "no",
    "e_p_value_is": "larger" if test.pvalue > 0.1 else "smaller",
}


def kiosk_error(minutes):
    """The work that arrives is a compound Poisson sum, whose variance is E[N] E[S²]."""
    return np.sqrt(minutes * 100 / 160 * (1.2**2 + 0.9**2)) / minutes


KIOSK = {
    "a_traffic_intensity": 100 * 1.2 / 160,
    "b_standard_error": kiosk_error(160),
    "c_minutes": optimize.brentq(lambda minutes: kiosk_error(minutes) - 0.03, 160, 10**5),
    "d_interval": (0.57, 0.93),
    "e_conclusion": "undecided",
}


def office(windows, days=500):
    """Fit the service times of the notebook's log, where the worked solution draws from them."""
    cells = read(ROOT / "notebooks/09_your_own_data.ipynb").cells
    names = {"np": np, "pd": pd, "qlib": qlib}
    exec(next(cell.source for cell in cells if cell.source.startswith("# Makes office_log")), names)
    log, rng = names["office_log"], np.random.default_rng(3)
    last = log[log.day == 4]

    def error(servers, seconds):
        replayed = qlib.serve(last.arrival, last.service + seconds / 60, servers)
        return abs(replayed.start - last.start).max()

    now, seconds = min(np.ndindex(5, 40), key=lambda pair: error(max(1, pair[0]), pair[1]))
    rates = log.groupby(log.arrival // 60 * 60).size() * 1.5 / 300
    shape, _, scale = stats.gamma.fit(log.service, floc=0)
    levels = []
    for _ in range(days):
        arrivals = qlib.poisson_arrivals(rates.to_dict(), 1140, rng)
        times = rng.gamma(shape, scale, len(arrivals)) + seconds / 60
        runs = [qlib.serve(arrivals, times, count) for count in (windows, windows - 1)]
        levels.append([np.mean(run.wait <= 3) for run in runs])
    level, with_one_fewer = np.mean(levels, axis=0)
    return {
        "windows_now": now,
        "changeover_seconds": seconds,
        "rates_next_year": rates.tolist(),
        "windows_needed": windows,
        "service_level": level,
        "level_with_one_fewer": with_one_fewer,
    }


OFFICE = office(5)
assert OFFICE["level_with_one_fewer"] < 0.85 < OFFICE["service_level"]
ONE_FEWER = OFFICE | {"windows_needed": 4, "service_level": OFFICE["level_with_one_fewer"]}

RIGHT = [
    ("library_replay", LIBRARY),
    ("repair_likelihood", LIKELIHOOD),
    ("bakery_rates", BAKERY),
    ("calls_fit_test", CALLS),
    ("kiosk_input_uncertainty", KIOSK),
    ("ticket_office_study", OFFICE),
]

WRONG = [
    ("library_replay", LIBRARY | {"a_observed_mean_wait": 3.4}, "Include all six"),
    ("library_replay", LIBRARY | {"b_replayed_mean_wait": 1.63}, "recorded end times"),
    ("library_replay", LIBRARY | {"c_changeover": 0.95}, "Find their median"),
    ("library_replay", LIBRARY | {"d_mean_absolute_error": 0.6}, "absolute value"),
    ("repair_likelihood", LIKELIHOOD | {"a_rate": 32}, "sample mean"),
    ("repair_likelihood", LIKELIHOOD | {"c_m": 3.47}, "logarithms first"),
    ("repair_likelihood", LIKELIHOOD | {"c_sigma": 0.662}, "divides by n"),
    ("repair_likelihood", LIKELIHOOD | {"d_scale": 80}, "once for each"),
    ("bakery_rates", BAKERY | {"a_rates": [1.6, 3.6, 1.2]}, "four mornings"),
    ("bakery_rates", BAKERY | {"c_probability": 0.0111}, "rate changes within"),
    ("bakery_rates", BAKERY | {"d_servers": 2}, "average rate"),
    ("calls_fit_test", CALLS | {"a_statistic": 0.202}, "left limit"),
    ("calls_fit_test", CALLS | {"c_p_value": 0.0909}, "adding 1"),
    ("calls_fit_test", CALLS | {"d_rejected": True}, "below the significance level"),
    ("kiosk_input_uncertainty", KIOSK | {"b_standard_error": 0.125}, "Multiply it by ρ"),
    ("kiosk_input_uncertainty", KIOSK | {"c_minutes": 500}, "square the ratio"),
    ("kiosk_input_uncertainty", KIOSK | {"d_interval": [0.63, 0.91]}, "80% interval"),
    ("kiosk_input_uncertainty", KIOSK | {"e_conclusion": "met"}, "whole interval"),
    ("ticket_office_study", ONE_FEWER, "does not meet the target"),
    ("ticket_office_study", OFFICE | {"changeover_seconds": 0.35}, "in seconds"),
    ("ticket_office_study", OFFICE | {"service_level": 0.99}, "without the changeover time"),
    ("ticket_office_study", OFFICE | {"level_with_one_fewer": 0.87}, "add the changeover time"),
    ("ticket_office_study", OFFICE | {"rates_next_year": [0.493, 1.2, 0.57]}, "present rates"),
    ("ticket_office_study", OFFICE | {"rates_next_year": [3.7, 9.03, 4.28]}, "Divide by 5"),
    ("ticket_office_study", OFFICE | {"windows_now": 4}, "`service_level` is right"),
]

EQUIVALENT = {
    "ticket_office_study": {
        r"seed=1|^range\(500\)": "Other random numbers, or other numbers of days, are as valid.",
    },
}
