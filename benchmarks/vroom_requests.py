"""Seeded requests in VROOM's format, of 5 to 60 tasks, which between them use every key."""

import numpy as np

HOUR = 3600
FEATURES = (
    *("loads", "windows", "setup", "types", "shipments", "skills", "priority", "profiles", "open", "costs"),
    *("speed", "breaks", "limits", "shifts", "shared", "timestamps", "descriptions", "cost_matrix", "older"),
)


def make_request(seed: int, number: int, tasks: int | None = None) -> dict:
    """Each feature is in about a third of the requests, and in every 19th for certain."""
    rng = np.random.default_rng([seed, number])
    has = {name for name in FEATURES if rng.random() < 0.33} | {FEATURES[number % len(FEATURES)]}
    tasks = tasks or int(rng.integers(5, 61))
    maker = _Maker(rng, has, tasks)
    shipments = int(rng.integers(1, tasks // 2 + 1)) if "shipments" in has else 0
    request = {
        "vehicles": [maker.vehicle(id_) for id_ in range(1, maker.fleet + 1)],
        "jobs": [maker.job(id_) for id_ in range(1, tasks - 2 * shipments + 1)],
        "shipments": [maker.shipment(100 + id_) for id_ in range(shipments)],
    }
    return {key: value for key, value in request.items() if value} | maker.matrices()


class _Maker:
    def __init__(self, rng, has, tasks):
        if has & {"profiles", "cost_matrix", "costs", "limits"}:
            has -= {"older"}
        self.rng, self.has, self.tasks = rng, has, tasks
        self.fleet = int(rng.integers(1, 3 + tasks // 10))
        self.depots = int(rng.integers(1, 4))
        self.points = rng.uniform(0, 15_000, (self.depots + tasks, 2))
        self.free = iter(range(self.depots, len(self.points)))
        self.units = int(rng.integers(1, 3)) * ("loads" in has)
        self.dawn = 1_800_000_000 if "timestamps" in has else 8 * HOUR

    def whole(self, low, high):
        return int(self.rng.integers(low, high + 1))

    def sometimes(self, feature, chance=0.6):
        return feature in self.has and self.rng.random() < chance

    def amount(self, low, high):
        return [self.whole(low, high) for _ in range(self.units)]

    def windows(self, first, last, shortest, longest):
        windows, opens = [], self.dawn + self.whole(first, last)
        for _ in range(1 + (self.rng.random() < 0.3)):
            windows.append([opens, opens + self.whole(shortest, longest)])
            opens = windows[-1][1] + self.whole(600, HOUR)
        return windows

    def place(self, index, position, index_key):
        if "descriptions" not in self.has:
            return {index_key: index}
        return {index_key: index, position: (self.points[index] / 100_000 + (9.5, 47.1)).round(6).tolist()}

    def call(self, id_, first=0, last=5 * HOUR):
        index = self.whole(0, self.depots + 3) if self.sometimes("shared", 0.4) else next(self.free)
        call = {"id": id_, **self.place(index, "location", "location_index"), "service": self.whole(0, 600)}
        if self.sometimes("setup", 0.8):
            call["setup"] = self.whole(30, 400)
        if self.sometimes("types"):
            call["service_per_type"] = {"quick": self.whole(0, 200), "slow": self.whole(500, 900)}
            call["setup_per_type"] = {"slow": self.whole(100, 500)}
        if self.sometimes("windows", 0.7):
            call["time_windows"] = self.windows(first, last, 900, 2 * HOUR)
        if self.sometimes("descriptions"):
            call["description"] = f"Café {id_}"
        return call

    def needs(self):
        needs = {"skills": [self.whole(1, 3)]} if self.sometimes("skills", 0.4) else {}
        return needs | ({"priority": self.whole(0, 100)} if self.sometimes("priority") else {})

    def job(self, id_):
        keys = [["delivery"], ["delivery"], ["pickup"], ["delivery", "pickup"]][self.whole(0, 3)]
        keys = ["amount"] if "older" in self.has else keys
        return self.call(id_) | self.needs() | {key: self.amount(1, 9) for key in keys if self.units}

    def shipment(self, id_):
        ends = {"pickup": self.call(id_, 0, 3 * HOUR), "delivery": self.call(id_, 2 * HOUR, 6 * HOUR)}
        return ends | self.needs() | ({"amount": self.amount(1, 9)} if self.units else {})

    def vehicle(self, id_):
        vehicle, share = {"id": id_}, self.tasks / self.fleet
        ends = [["start"], ["end"]][self.whole(0, 1)] if self.sometimes("open") else ["start", "end"]
        for end in ends:
            vehicle |= self.place(self.whole(0, self.depots - 1), end, f"{end}_index")
        if self.units:
            vehicle["capacity"] = self.amount(int(3 * share) + 5, int(6 * share) + 9)
        if self.sometimes("shifts", 0.9):
            vehicle["time_window"] = [
                self.dawn + self.whole(0, HOUR),
                self.dawn + self.whole(6 * HOUR, 9 * HOUR),
            ]
        if self.sometimes("breaks", 0.8):
            vehicle["breaks"] = [self.rest(number) for number in range(self.whole(1, 2))]
        if self.sometimes("costs", 0.8):
            vehicle["costs"] = {"fixed": self.whole(0, 3000), "per_task_hour": 600 * self.whole(0, 3)}
            if "cost_matrix" not in self.has:
                vehicle["costs"] |= {"per_hour": self.whole(1000, 5000), "per_km": self.whole(0, 100)}
        options = {
            "type": ("types", ["quick", "slow", "other"][self.whole(0, 2)]),
            "skills": ("skills", sorted({self.whole(1, 3) for _ in range(3)})),
            "profile": ("profiles", "bike"),
            "speed_factor": ("speed", self.whole(60, 160) / 100),
            "max_tasks": ("limits", self.whole(int(0.8 * share) + 1, int(1.6 * share) + 2)),
            "max_travel_time": ("limits", self.whole(2500, 8000)),
            "max_distance": ("limits", self.whole(25_000, 80_000)),
            "description": ("descriptions", f"Van {id_}"),
        }
        return vehicle | {key: value for key, (feature, value) in options.items() if self.sometimes(feature)}

    def rest(self, number):
        first = HOUR + number * 3 * HOUR
        rest = {"id": number + 1, "service": self.whole(300, 1800)}
        rest |= (
            {"time_windows": self.windows(first, first + HOUR // 2, 0, 1200)}
            if self.rng.random() < 0.9
            else {}
        )
        rest |= {"max_load": self.amount(10, 40)} if self.units and self.rng.random() < 0.5 else {}
        return rest | ({"description": "Lunch"} if "descriptions" in self.has else {})

    def matrices(self):
        straight = np.linalg.norm(self.points[:, None] - self.points, axis=2)

        def table(factor):
            return (
                (straight * factor * self.rng.uniform(1, 1.15, straight.shape)).round().astype(int).tolist()
            )

        if "older" in self.has:
            return {"matrix": table(0.11)}
        speeds = {"car": 0.11} | ({"bike": 0.2} if "profiles" in self.has else {})
        matrices = {profile: {"durations": table(pace)} for profile, pace in speeds.items()}
        for own in matrices.values():
            own |= {"distances": table(1.2)} if self.has & {"costs", "limits", "speed"} else {}
            own |= {"costs": table(0.3)} if "cost_matrix" in self.has else {}
        return {"matrices": matrices}


def with_steps(request: dict, answer: dict, timed: bool = False) -> dict:
    """The request with an answer's routes as its steps. If ``timed``, they are bound to about its times."""

    def step(number, done):
        start = done["arrival"] + done["waiting_time"]
        bounds = {"service_before": start + 1} if number % 2 else {"service_after": start}
        bounds = {"service_at": start} if done["type"] == "job" and done["waiting_time"] else bounds
        return {key: done[key] for key in ("type", "id") if key in done} | (bounds if timed else {})

    steps = {
        route["vehicle"]: [step(*each) for each in enumerate(route["steps"])] for route in answer["routes"]
    }
    return request | {"vehicles": [v | {"steps": steps.get(v["id"], [])} for v in request["vehicles"]]}
