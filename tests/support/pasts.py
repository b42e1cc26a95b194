"""Made-up readings, as the record holds them."""

import math

from splinecore.upkeep import DAY_S
from splinelife.plant.readings import Point


def daily_points(loads_n, km_a_day=10.0, start_s=1_700_000_000):
    """The readings of an axis that has one load each day. None is a day at rest."""
    points = [Point(start_s, 0.0, 0.0, 0.0, 0.0, 0.0)]
    for day, load_n in enumerate(loads_n, 1):
        km = points[-1].weighed_km + (km_a_day if load_n else 0)
        cubes = points[-1].cubes + (km_a_day * load_n**3 if load_n else 0)
        points.append(Point(start_s + day * DAY_S, km, cubes / 1e13, km, km, cubes))
    return points


def healthy_loads(random, days):
    """A duty with a weekly pattern, scatter, days of rest and one heavy week, but no lasting change."""
    scatter, week = random.uniform(0, 0.2), [random.uniform(0.8, 1.2) for _ in range(7)]
    working, usual_n, heavy = random.choice([5, 6, 7]), random.uniform(100, 2000), random.randrange(days)
    loads_n = []
    for day in range(days):
        if day % 7 >= working:
            loads_n.append(None)
            continue
        load_n = usual_n * week[day % 7] * math.exp(random.gauss(0, scatter))
        loads_n.append(1.5 * load_n if heavy <= day < heavy + 5 else load_n)
    return loads_n
