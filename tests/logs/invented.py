"""Simulated logs with a known truth, written down in many languages, orders and forms."""

import datetime as dt
import heapq
import random
from dataclasses import dataclass

import numpy as np

ROLES = ["arrival", "start", "end", "service", "wait", "gap", "stay", "date", "id"]
LANGUAGES = [
    "Arrival|Service start|Departure|Service time|Waiting time|Interarrival time|Time in system"
    "|Date|Customer",
    "Arrival|At the desk|Went away|Desk|Stood|Since|Overall|When|No",
    "Llegada|Inicio|Salida|Atención|Espera|Entre llegadas|Permanencia|Fecha|Cliente",
    "Ankunft|Beginn|Ende|Bedienung|Wartezeit|Abstand|Verweildauer|Datum|Nr",
    "Arrivée|Début|Fin|Durée|Attente|Écart|Séjour|Date|N°",
    "Приход|Начало|Конец|Обслуживание|Ожидание|Интервал|Пребывание|Дата|Номер",
    "到达|开始|结束|服务|等待|间隔|逗留|日期|序号",
    "Kedatangan|Mulai|Selesai|Pelayanan|Tunggu|Antar kedatangan|Dalam sistem|Tanggal|No",
    "الوصول|البدء|الانتهاء|الخدمة|الانتظار|الفاصل|المكوث|التاريخ|رقم",
    "TA|TI|TF|TS|TE|TEL|TT|D|K",
]
RECORDED = [
    *[["arrival", "start", "end"]] * 5,
    ["arrival", "end"],
    ["arrival", "start"],
    ["arrival", "service"],
    ["arrival", "start", "service"],
    ["arrival", "end", "wait", "service"],
    ["arrival", "wait", "service"],
    ["gap", "service"],
    ["start", "end", "wait"],
]


def _clock(seconds, form):
    return format(dt.datetime(2026, 3, 2) + dt.timedelta(seconds=seconds), form)


# How a moment is written, the step in seconds that it keeps, and whether it is on the clock.
MOMENTS = [
    (lambda s, day: _clock(s, "%H:%M:%S"), 1, True),
    (lambda s, day: _clock(s, "%H.%M.%S"), 1, True),
    (lambda s, day: _clock(s, "%I:%M:%S %p"), 1, True),
    (lambda s, day: _clock(s + 86400 * day, "%Y-%m-%d %H:%M:%S"), 1, True),
    (lambda s, day: _clock(s, "%H:%M"), 60, True),
    (lambda s, day: f"{s / 60:g}", 3, False),
    (lambda s, day: f"{s // 60}:{s % 60:02}", 1, False),
]
LENGTHS = [
    (lambda s: f"{s / 60:.4f}".rstrip("0").rstrip("."), ""),
    (lambda s: f"{s / 60:.4f}", " (min)"),
    (lambda s: str(s), " (s)"),
    (lambda s: f"{s // 3600}:{s // 60 % 60:02}:{s % 60:02}", ""),
    (lambda s: f"{s // 60}:{s % 60:02}", ""),
]


@dataclass
class Invented:
    content: bytes
    table: np.ndarray  # day, arrival, start, end and service, as read_log must give them
    recorded: list[str]


def _queue(rng, opening, step):
    servers, mean = rng.choice([1, 1, 2, 3]), rng.choice([90, 150, 240])
    load = rng.uniform(0.5, 1.05)
    free, now, rows = [0] * servers, opening, []
    for _ in range(rng.choice([12, 25, 60])):
        gap = step * round(rng.expovariate(load * servers / mean) / step)
        service = step * max(1, round(rng.gammavariate(3, mean / 3) / step))
        now += gap
        start = max(now, heapq.heappop(free))
        heapq.heappush(free, start + service)
        present = sum(row["end"] > now for row in rows)
        times = {"arrival": now, "start": start, "end": start + service, "service": service}
        rows.append(times | {"wait": start - now, "gap": gap, "stay": start + service - now})
        rows[-1]["present"] = present
    return rows


def _extras(rng, rows):
    size = len(rows)
    steps = np.cumsum([rng.randint(1, 6) for _ in rows])
    return {
        "id": list(range(1, size + 1)),
        "x1": (5500 + steps).tolist(),  # a receipt's number
        "x2": steps.tolist(),  # a running count
        "x3": [rng.choice([71, 72, 73]) for _ in rows],  # a clerk
        "x4": [f"{rng.uniform(2, 60):.2f}" for _ in rows],  # an amount
        "x5": [row["present"] for row in rows],
        "x6": [rng.choice(["card", "cash"]) for _ in rows],
    }


def invent(seed):
    rng = random.Random(seed)
    recorded = rng.choice(RECORDED)
    moment, step, on_clock = rng.choice(MOMENTS)
    length, unit = rng.choice(LENGTHS)
    on_clock &= "gap" not in recorded
    rows = []
    for day in range(days := rng.choice([1, 1, 2, 3])):
        opening = 60 * rng.choice([450, 540, 700, 840, 1080]) * on_clock
        rows += [row | {"day": day} for row in _queue(rng, opening, step)]
    full = {"arrival", "start", "end"} <= set(recorded)
    shown = [*recorded, *(r for r in ("service", "wait", "stay") if full and rng.random() < 0.4)]
    shown += ["gap"] * ("arrival" in recorded and rng.random() < 0.3)
    columns = {
        role: [
            moment(row[role], row["day"]) if role in ROLES[:3] else length(row[role])
            for row in rows
        ]
        for role in shown
    }
    if days > 1 or rng.random() < 0.3:
        form = rng.choice(["%Y-%m-%d", "%d/%m/%Y", "%d.%m.%Y"])
        columns["date"] = [_clock(86400 * row["day"], form) for row in rows]
    columns |= dict(rng.sample(sorted(_extras(rng, rows).items()), rng.randint(0, 3)))

    bad = rng.sample(range(1, len(rows) - 1), rng.randint(0, len(rows) // 12)) if full else []
    for i in bad[:3]:
        if rng.random() < 0.5:
            for role in {"start", "end", "service", "wait", "stay"} & set(columns):
                columns[role][i] = ""
        else:
            columns["start"][i], columns["end"][i] = columns["end"][i], columns["start"][i]

    names = dict(zip(ROLES, rng.choice(LANGUAGES).split("|"), strict=True))
    order = rng.sample(list(columns), len(columns))
    header = [names.get(role, role) + unit * (role in ROLES[3:7]) for role in order]
    separator = rng.choice(",;\t")
    lines = [
        separator.join(map(str, cells)) for cells in zip(*map(columns.get, order), strict=True)
    ]
    lines = ["Simulated queue"] * rng.randint(0, 1) + [separator.join(header), *lines]
    content = "\n".join(lines).encode(rng.choice(["utf-8", "utf-8-sig", "utf-16"]))

    known = {"arrival", *recorded}
    if len(set(recorded)) > 2:
        known = set(ROLES)
    table = [
        [row["day"], *(row[role] / 60 if role in known else np.nan for role in ROLES[:4])]
        for i, row in enumerate(rows)
        if i not in bad[:3]
    ]
    return Invented(content, np.array(table), recorded)
