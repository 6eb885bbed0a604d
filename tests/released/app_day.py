"""A dispatcher's day through the app's API, for a release to record and for the tests to repeat."""

import time

from fastapi.testclient import TestClient

from tests.released.surface import ORDERS, PLACE, STORED, keys_of

RULES = {"vehicles": 2, "capacity": "90kg", "return_by": "12:00", "reload": 10, "title": "Monday"}


def opened(folder, map_file=None, **options):
    from roadroute.app.day_folder import DayFolder  # not in the first release
    from roadroute.app.launch import Launch
    from roadroute.app.server import make_app

    terms = Launch(folder.absolute(), {"offline": True, **options}, PLACE, map_file)
    return TestClient(make_app(DayFolder(terms)), base_url="http://127.0.0.1:8765")


def work_a_day(client):
    """Leaves a day with a pin, rules, a plan, a move and locks. Returns each answer, by its request."""
    answers = {"new": client.post("/api/days", json={}).json()}
    url = f"/api/days/{answers['new']['id']}"

    def post(path, **body):
        reply = client.post(f"{url}/{path}", json={"revision": client.get(url).json()["revision"], **body})
        assert reply.status_code == 200, reply.text
        answers[path] = reply.json()

    upload = {"params": {"revision": 0, "name": ORDERS.name}, "content": ORDERS.read_bytes()}
    answers["stops"] = client.post(f"{url}/stops", **upload).json()
    post("place", place=PLACE)
    post("columns", columns={"name": "name"})
    post("locate")
    post("stops/8/position", lat=47.0039, lon=9.0045)
    post("rules", rules=RULES)
    post("solve")
    while (progress := client.get(f"{url}/progress").json())["running"]:
        time.sleep(0.05)
    answers |= {"progress": progress, "planned": client.get(url).json()}
    post("move", stop=7, vehicle=2)
    post("undo")
    post("move", stop=7, vehicle=1, position=1)
    post("locks", locks={"stops": {"2": "order"}})
    answers["stop"] = client.post(f"{url}/stop").json()
    answers["ground"] = client.get(f"{url}/ground").json()
    return answers | {"days": client.get("/api/days").json()}


def api_keys(client):
    answers = work_a_day(client)
    answers["refusal"] = client.get("/api/days/0").json()
    answers["vroom"] = client.post("/vroom", content=(STORED / "request.json").read_bytes()).json()
    del answers["solve"]  # its keys depend on how far the search has come
    paths = client.get("/openapi.json").json()["paths"]
    requests = {f"{method} {path}" for path, methods in paths.items() for method in methods}
    return {name: keys_of(answer) for name, answer in answers.items()} | {"requests": requests}
