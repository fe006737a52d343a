"""A slow simulator that shares nothing with qlib. It ticks through whole-number times."""

from hypothesis import strategies as st

customers = st.lists(
    st.tuples(st.integers(0, 12), st.integers(0, 5), st.integers(0, 2)), min_size=1, max_size=12
).map(lambda rows: [list(column) for column in zip(*rows, strict=True)])
"""Arrivals, services and classes, unsorted, with many ties and services of length 0."""

schedules = st.dictionaries(st.integers(0, 15), st.integers(0, 3), min_size=1, max_size=4)
LAST_TICK = 100


def at(plan, time):
    if not isinstance(plan, dict):
        return plan
    return ([0] + [plan[since] for since in sorted(plan) if since <= time])[-1]


def serve(arrivals, services, servers, discipline="fifo", priorities=None):
    """Return the starts (None for whoever is never served) and the queues seen."""
    everyone = range(len(arrivals))
    priorities = priorities or [0] * len(arrivals)
    start, seen, line = [None] * len(arrivals), [None] * len(arrivals), []
    for now in range(LAST_TICK):
        line += [k for k in everyone if arrivals[k] == now]
        joined = list(line)
        while line:
            busy = [k for k in everyone if start[k] is not None and start[k] + services[k] > now]
            if len(busy) >= at(servers, now):
                break
            first_class = [k for k in line if priorities[k] == min(priorities[j] for j in line)]
            chosen = first_class[0 if discipline == "fifo" else -1]
            start[chosen] = now
            line.remove(chosen)
        for place, k in enumerate(joined):
            if arrivals[k] == now:
                seen[k] = sum(j in line for j in joined[:place])
    return start, seen


def serve_or_leave(arrivals, services, servers, discipline, priorities, limit, patience):
    """Return each customer's (outcome, start, departure), and (queue, busy) after every tick.

    Whoever is still waiting at the end has None.
    """
    everyone = range(len(arrivals))
    fate, states, line, ends = [None] * len(arrivals), [], [], []
    for now in range(LAST_TICK):
        ends = [end for end in ends if end > now]
        for k in everyone:
            if arrivals[k] == now and len(line) + len(ends) >= limit:
                fate[k] = ("blocked", None, now)
            elif arrivals[k] == now:
                line.append(k)
        while line and len(ends) < at(servers, now):
            first_class = [k for k in line if priorities[k] == min(priorities[j] for j in line)]
            chosen = first_class[0 if discipline == "fifo" else -1]
            line.remove(chosen)
            fate[chosen] = ("served", now, now + services[chosen])
            if services[chosen]:
                ends.append(now + services[chosen])
        for k in [k for k in line if now - arrivals[k] >= patience[k]]:
            line.remove(k)
            fate[k] = ("reneged", None, now)
        states.append((len(line), len(ends)))
    return fate, states


def check_in(arrivals, services, business, desks, shared):
    """Return each passenger's start, and whether it was at a business desk."""
    everyone = range(len(arrivals))
    start, desk = [None] * len(arrivals), [None] * len(arrivals)
    for now in range(LAST_TICK):
        for helping in [False, True] if at(shared, now) else [False]:
            for k in sorted(everyone, key=lambda k: arrivals[k]):
                kind = business[k] != helping
                busy = [j for j in everyone if desk[j] == kind and start[j] + services[j] > now]
                if start[k] is None and arrivals[k] <= now and len(busy) < at(desks[kind], now):
                    start[k], desk[k] = now, kind
    return start, desk
