"""The saved page's own HTML, style and script."""

import json
from functools import partial

from markupsafe import Markup

from roadroute.itinerary.record import Itinerary
from roadroute.report import lines, wording
from roadroute.report.directions import route_directions
from roadroute.report.page import bundle, drawing
from roadroute.report.page.backdrop import build_backdrop
from roadroute.report.page.scene import ICONS, build_scene, row_id
from roadroute.report.page.templates import asset, environment
from roadroute.report.page.timeline import Timeline

_STYLES = ("page.css", "scene.css", "map.css", "print.css")
_MOST_STEPS = 12_000  # directions beyond this would outweigh the map; the other exports have them all


def body(plan: Itinerary, map_id: str) -> str:
    scene = build_scene(plan)
    points = scene.points()
    backdrop = build_backdrop(plan.presentation.backdrop if scene.pins else (), points)
    data = {
        "ground": bundle.packed_ground(backdrop, points),
        "routes": bundle.packed_routes(plan, scene),
        "tiles": plan.presentation.tiles,
    }
    directions = [route_directions(route) for route in plan.routes]
    templates = environment()
    templates.globals |= {"drawing": drawing, "Timeline": Timeline, "row_id": row_id, "icons": ICONS}
    return templates.get_template("page.html").render(
        plan=plan,
        map_id=map_id,
        style=Markup("".join(map(asset, _STYLES))),
        data=Markup(json.dumps(data, separators=(",", ":"), allow_nan=False).replace("<", "\\u003c")),
        scene=scene,
        backdrop=backdrop,
        directions=directions,
        with_directions=sum(len(steps) for route in directions for steps in route) <= _MOST_STEPS,
        distance=partial(wording.distance, units=plan.presentation.units),
        details=partial(lines.details, plan),
    )


def script(map_id: str) -> str:
    return bundle.script("page.js", f'start("{map_id}");')
