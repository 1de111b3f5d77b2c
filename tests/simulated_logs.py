"""Repair logs simulated from a known virtual-age process, with no help from the package."""

from math import inf

import numpy as np


def simulate(seed, units=20, shape=2.5, scale=1000.0, until=3000.0, repair=0.0, overhaul=1.0, every=inf, replaced=inf):
    """Rows of a unit, its age and an event. Each unit is watched to between 0.6 and 1 times `until`.

    It is overhauled at about every `every`, and replaced after running for `replaced`.
    """
    rng, rows = np.random.default_rng(seed), []
    for unit in range(units):
        name, end = f"U{unit + 1}", round(until * rng.uniform(0.6, 1))
        now = virtual = base = 0.0
        due = {"overhaul": every * rng.uniform(0.85, 1.15), "replacement": replaced, "end": end}
        while True:
            gap = scale * ((virtual / scale) ** shape + rng.exponential()) ** (1 / shape) - virtual
            event = min(due, key=due.get)
            if now + gap < due[event]:
                now, virtual, event = now + gap, virtual + (1 - repair) * gap, "failure"
            else:
                now, virtual = due[event], virtual + due[event] - now
                virtual = base = base + (1 - overhaul) * (virtual - base) if event == "overhaul" else 0.0
                due["overhaul"] = now + every * rng.uniform(0.85, 1.15)
                due["replacement"] += replaced * (event == "replacement") if replaced < inf else 0
            rows.append((name, round(now, 3), event))
            if event == "end":
                break
    return rows


def text(rows, header="Machine,Hours,Event"):
    return "\n".join([header, *(",".join(map(str, row)) for row in rows)]) + "\n"
