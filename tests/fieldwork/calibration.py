"""How the field study does on many logs of a known queue."""

import numpy as np
import pandas as pd

import qlib
from qlib.fieldwork.words import clock
from tests.fieldwork.known_queues import TARGET


def trial(queue, seed, plan=True):
    """Study one log, with no argument but the log, and compare the results with the truth."""
    study = qlib.field_study(queue.log(seed))
    level = study.service_level(queue.servers, queue.within, seed)
    result = {
        "estimate": level.mean,
        "width": level.high - level.low,
        "covered": queue.true_level(queue.servers, 1_000_000) in level,
        "doubted": bool(study.doubts),
    }
    if plan and (found := study.plan(queue.within, TARGET, seed)).supported:
        result["meets"] = queue.true_level(tuple(found.schedule.items())) >= TARGET
        watched = (found.staff["end"] - found.staff["start"]).sum()
        hours = sum(end - start for start, end in queue.hours)
        result["cost"] = found.staff_hours * hours / watched / queue.true_staff_hours()
    return result


def trials(queue, seeds, plan=True):
    return pd.DataFrame([trial(queue, seed, plan) for seed in seeds], dtype=float)


def doubts_about(queue, seed, fault):
    """Plant one fault in a log. Return the doubts, and the words that would name the fault."""
    if fault == "changeover":
        log, words = queue.log(seed, changeover=0.15 * queue.service), "changeover time"
    elif fault == "break":
        start, end = queue.hours[0]
        middle = (start + end) / 2
        log, words = queue.log(seed, pause=(middle - 8, middle + 7)), "no such break"
    else:
        log = queue.log(seed)
        row = np.random.default_rng(seed).integers(len(log))
        log.loc[row, ["end", "service"]] += {"hour": 60, "ten minutes": 10}[fault]
        words = f"end {clock(log.loc[row, 'end'], seconds=True)}"
    return qlib.field_study(log).doubts, words
