"""The plan as plain SVG, for paper and for viewers that run no script."""

import math
from dataclasses import dataclass

import numpy as np
import shapely

from roadroute.arrays import Floats
from roadroute.report.page.backdrop import DrawnStreets
from roadroute.report.page.plane import steps
from roadroute.report.page.scene import LaneRun, Pin, Scene, simplified

WIDTH, HEIGHT = 900, 660
_MARGIN = 40
_MAX_SCALE = 0.25  # so that a tour of one street still shows its neighbourhood
_LANE, _ARROW_EVERY = 5, 90
FINE = 4  # whole numbers at this many to a drawn pixel keep the text short and the lines smooth
_MAX_STREET_POINTS = 90_000
_PRINTED = ("park", "wood", "sea", "water")
_NUDGES = [(0.0, 0.0), *((math.sin(k * math.pi / 4), -math.cos(k * math.pi / 4)) for k in range(8))]


@dataclass(frozen=True, eq=False)
class Drawing:
    """A scene fitted to the frame: a drawn point is ``(point - corner) * scale``."""

    scene: Scene
    corner: Floats
    scale: float

    @classmethod
    def of(cls, scene: Scene) -> "Drawing":
        points = scene.points() if scene.pins else np.zeros((1, 2))
        low, high = points.min(axis=0), points.max(axis=0)
        frame = np.array([WIDTH, HEIGHT])
        scale = min(_MAX_SCALE, *((frame - 2 * _MARGIN) / np.maximum(high - low, 1)))
        return cls(scene, (low + high) / 2 - frame / 2 / scale, float(scale))

    def place(self, points: Floats) -> Floats:
        return (points - self.corner) * self.scale

    def legs(self) -> list[tuple[int, str, str]]:
        """The route, the line and the arrowheads of each leg."""
        legs = []
        for track in self.scene.tracks:
            line = np.concatenate([self._in_lane(run) for run in track.runs])
            legs.append((track.route, _path(line), _arrowheads(line)))
        return legs

    def _in_lane(self, run: LaneRun) -> Floats:
        points = simplified(self.place(run.points), 0.4)
        ahead = _unit(np.diff(points, axis=0))
        heading = _unit(np.vstack([ahead[:1], ahead]) + np.vstack([ahead, ahead[-1:]]))
        return points + run.lane * _LANE * _right_of(heading)

    @property
    def radius(self) -> int:
        return 12 if len(self.scene.pins) <= 60 else 8

    def pins(self) -> list[tuple[Pin, Floats, Floats]]:
        """Each pin, its door and where it is drawn: beside the door if another pin is in the way."""
        doors = [self.place(pin.door) for pin in self.scene.pins]
        placed = np.full((len(doors), 2), np.inf)
        for index, door in enumerate(doors):
            options = door + np.array(_NUDGES) * 2.1 * self.radius
            room = np.linalg.norm(options[:, None] - placed, axis=2).min(axis=1)
            placed[index] = options[np.argmax(np.minimum(room, 2 * self.radius))]
        return [(p, d.round(1), at.round(1)) for p, d, at in zip(self.scene.pins, doors, placed, strict=True)]

    def streets(self, backdrop: DrawnStreets) -> list[tuple[int, str]]:
        """The rank and the path of each class of street, minor ones first."""
        visible = shapely.length(backdrop.lines) * self.scale > 1
        lines = shapely.simplify(backdrop.lines[visible], 0.25 / self.scale, preserve_topology=False)
        kept = np.cumsum(shapely.get_num_points(lines)) <= _MAX_STREET_POINTS
        lines, ranks = lines[kept], backdrop.ranks[visible][kept]
        return [(rank, self._paths(lines[ranks == rank])) for rank in np.unique(ranks)[::-1].tolist()]

    def areas(self, backdrop: DrawnStreets) -> list[tuple[str, str]]:
        """The kind and the path of the green and the water, which are all that paper needs."""
        scenery = backdrop.scenery
        visible = shapely.area(scenery.shapes) * self.scale**2 > 12
        layers = [(kind, scenery.shapes[visible & (scenery.kinds == kind)]) for kind in _PRINTED]
        return [
            (
                kind,
                self._paths(shapely.get_rings(shapely.simplify(shapely.normalize(shapes), 0.4 / self.scale))),
            )
            for kind, shapes in layers
            if len(shapes)
        ]

    def _paths(self, lines: np.ndarray) -> str:
        numbers = list(map(str, steps(self.place(shapely.get_coordinates(lines)) * FINE)))
        for start in [0, *np.cumsum(shapely.get_num_points(lines))[:-1].tolist()]:
            numbers[2 * start] = "m" + numbers[2 * start]
        return " ".join(numbers).replace(" -", "-").replace(" m", "m")


def _path(points: Floats) -> str:
    x, y, *rest = steps(points * FINE)
    return f"M{x} {y}l{' '.join(map(str, rest))}"


def _arrowheads(line: Floats) -> str:
    along = np.concatenate([[0], np.cumsum(np.linalg.norm(np.diff(line, axis=0), axis=1))])
    count = int(along[-1] / _ARROW_EVERY + 0.6)
    heads = []
    for index in range(count):
        at = along[-1] * (index + 0.5) / count + np.array([-3, 3])
        behind, ahead = np.column_stack([np.interp(at, along, axis) for axis in line.T])
        heading = _unit((ahead - behind)[None])
        corners = np.array([[7], [-5], [-2], [-5]]) * heading + np.array([[0], [6], [0], [-6]]) * _right_of(
            heading
        )
        heads.append(_path((behind + ahead) / 2 + corners) + "z")
    return "".join(heads)


def _unit(vectors: Floats) -> Floats:
    return np.asarray(vectors / np.maximum(np.linalg.norm(vectors, axis=1, keepdims=True), 1e-9))


def _right_of(headings: Floats) -> Floats:
    return np.column_stack([-headings[:, 1], headings[:, 0]])
