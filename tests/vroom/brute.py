"""The best plan of a tiny request of jobs, by trying every order of jobs and breaks in whole numbers."""

import random
from itertools import permutations, product

NO_WAYS = (999_999_999, 2**31 - 1, 2**32 - 1)


def best_rank(request):
    """The jobs left out, and the cost."""
    jobs, fleet, ranks, known = request["jobs"], request["vehicles"], [], {}
    for drivers in product(range(-1, len(fleet)), repeat=len(jobs)):
        cost = 0
        for v, vehicle in enumerate(fleet):
            own = tuple(j for j, driver in enumerate(drivers) if driver == v)
            if own and (v, own) not in known:
                orders = permutations([*(jobs[j] for j in own), *vehicle.get("breaks", ())])
                known[v, own] = min(_cost(request["matrices"]["car"], vehicle, order) for order in orders)
            cost += known.get((v, own), 0)
        if cost < float("inf"):
            ranks.append((drivers.count(-1), cost))
    return min(ranks)


def _cost(matrices, vehicle, order):
    clock, closes = vehicle.get("time_window", (0, float("inf")))
    load, here, driven, cost = sum(step.get("delivery", [0])[0] for step in order), 0, 0, 0
    if load > vehicle.get("capacity", [0])[0]:
        return float("inf")
    for step in [*order, {"location_index": 0, "time_windows": [[0, closes]]}]:
        there = step.get("location_index")
        if there is not None:
            if any(matrix[here][there] in NO_WAYS for matrix in matrices.values()):
                return float("inf")
            clock += max(matrices["durations"][here][there] - driven, 0)
            cost += matrices.get("costs", matrices["durations"])[here][there]
            here, load = there, load - step.get("delivery", [0])[0]
        starts = [max(clock, a) for a, b in step.get("time_windows", [[0, clock]]) if clock <= b]
        if not starts or load > step.get("max_load", [load])[0]:
            return float("inf")
        driven = driven + min(starts) - clock if there is None else 0
        clock = min(starts) + step.get("service", 0)
    return cost


def tiny_request(seed):
    """With breaks in no order, timestamps, legs that have no way, and loads that just fit or just fail to."""
    rng = random.Random(seed)
    dawn, size = rng.choice([0, 1_800_000_000]), rng.choice([5, 10**9, 10**12, 2**51])

    def windows():
        opens = (dawn + 100 * rng.randrange(25) for _ in range(rng.randint(1, 2)))
        return [[at, at + rng.choice([0, 200, 900, 2500])] for at in opens]

    def some(**keys):
        return {key: value for key, value in keys.items() if rng.random() < 0.6}

    def vehicle(id_):
        breaks = [
            {"id": n, "service": rng.choice([100, 300]), **some(time_windows=windows())}
            | ({"max_load": [size]} if rng.random() < 0.2 else {})
            for n in range(rng.randint(0, 3))
        ]
        van = {"id": id_, "start_index": 0, "end_index": 0, "capacity": [2 * size], "breaks": breaks}
        return van | some(time_window=[dawn, dawn + rng.choice([2000, 4000])])

    def entry(i, j):
        return 0 if i == j else rng.choice(NO_WAYS) if rng.random() < 0.08 else 100 * rng.randint(1, 5)

    jobs = [
        {"id": n, "location_index": n, "delivery": [rng.choice([1, size - 1, size, size + 1])]}
        | some(service=200, time_windows=windows())
        for n in range(1, 4)
    ]
    names = ["durations", *some(distances=1, costs=1)]
    matrices = {name: [[entry(i, j) for j in range(4)] for i in range(4)] for name in names}
    fleet = [vehicle(id_) for id_ in range(rng.randint(1, 2))]
    return {"vehicles": fleet, "jobs": jobs, "matrices": {"car": matrices}}
