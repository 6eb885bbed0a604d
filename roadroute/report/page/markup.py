"""The page's own HTML, style and script, made from the files in ``assets``."""

import json
from functools import cache, partial
from importlib.resources import files

import jinja2
from markupsafe import Markup

from roadroute.itinerary.record import Itinerary
from roadroute.report import findings, lines, links, summary, wording
from roadroute.report.columns import plain
from roadroute.report.directions import route_directions
from roadroute.report.page import drawing, plane
from roadroute.report.page.backdrop import build_backdrop
from roadroute.report.page.scene import build_scene, row_id
from roadroute.report.page.timeline import Timeline
from roadroute.stops.stop import Stop

_STYLES = ("page.css", "map.css", "print.css")
_SCRIPTS = ("geometry.js", "streets.js", "scene.js", "views.js", "page.js")
_MOST_STEPS = 12_000  # directions beyond this would outweigh the map; the other exports have them all


def body(plan: Itinerary, map_id: str) -> str:
    scene = build_scene(plan)
    backdrop = build_backdrop(plan.presentation.backdrop if scene.pins else (), scene.points())
    data = scene.packed() | {"zoom": plane.ZOOM, "streets": backdrop.packed()}
    data |= {"tiles": plan.presentation.tiles, "units": plan.presentation.units}
    directions = [route_directions(route) for route in plan.routes]
    return _template().render(
        plan=plan,
        map_id=map_id,
        style=Markup("".join(map(_asset, _STYLES))),
        data=Markup(json.dumps(data, separators=(",", ":"), allow_nan=False).replace("<", "\\u003c")),
        scene=scene,
        backdrop=backdrop,
        directions=directions,
        with_directions=sum(len(steps) for route in directions for steps in route) <= _MOST_STEPS,
        distance=partial(wording.distance, units=plan.presentation.units),
        details=partial(_details, plan),
    )


def script(map_id: str) -> str:
    code = "\n".join(map(_asset, _SCRIPTS))
    return f'(() => {{\n"use strict";\n{code}\nstart("{map_id}");\n}})();'


def _details(plan: Itinerary, stop: Stop) -> list[tuple[str, object]]:
    """The user's cells that the row does not already show."""
    cells = [(str(column), plain(value)) for column, value in stop.source.items()]
    taken = plan.presentation.columns
    shown = {taken.get(meaning) for meaning in ("name", "address", "lat", "lon", "opens", "closes")}
    return [(column, value) for column, value in cells if column not in shown and value not in (None, "")]


def _asset(name: str) -> str:
    return files(__package__).joinpath("assets", name).read_text(encoding="utf-8")


@cache
def _template() -> jinja2.Template:
    environment = jinja2.Environment(
        loader=jinja2.FunctionLoader(_asset),
        autoescape=True,
        trim_blocks=True,
        lstrip_blocks=True,
        undefined=jinja2.StrictUndefined,
    )
    environment.globals |= {"summary": summary, "wording": wording, "links": links, "drawing": drawing}
    environment.globals |= {"lines": lines, "findings": findings, "Timeline": Timeline, "row_id": row_id}
    return environment.get_template("page.html")
