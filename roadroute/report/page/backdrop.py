"""The streets behind the tour, joined up and thinned to a size that can be sent by mail."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import shapely

from roadroute.arrays import Floats, Ints
from roadroute.geo.scenery import Scenery, Scenic
from roadroute.geo.trace import BackdropStreet
from roadroute.report.page.plane import project, steps
from roadroute.report.page.scenery import thinned
from roadroute.report.wording import one_line

# The styles in streets.js and page.css come in this order.
_RANKS = (
    ("motorway", "trunk"),
    ("primary", "secondary"),
    ("tertiary", "motorway_link", "trunk_link", "primary_link", "secondary_link"),
    ("residential", "unclassified", "living_street", "road", "tertiary_link"),
    ("service", "pedestrian", "busway"),
)
_RANK = {kind: rank for rank, kinds in enumerate(_RANKS) for kind in kinds}
_PATH = len(_RANKS)
_REMOTENESS = np.array([0.02, 0.05, 0.2, 1, 4, 6])  # by rank: main roads are kept furthest out
_TOLERANCE = 4.0  # pixels, about a metre
_MAX_BYTES = 2_000_000
_ROOMY_BYTES = 500_000  # nothing is left out anywhere below this, so the order is of no account
_POINT_BYTES, _LINE_BYTES = 8, 16


@dataclass(frozen=True, eq=False)
class DrawnStreets:
    """Lines in the page's plane, those that matter most to the tour first."""

    lines: np.ndarray  # of shapely LineStrings
    ranks: Ints
    names: list[str]
    scenery: Scenery

    def packed(self) -> dict[str, list[int] | list[str]]:
        """Columns for the page's script; each point is the difference from the one before."""
        order = np.argsort(shapely.bounds(self.lines)[:, 0], kind="stable")  # short hops between lines
        names, name_ids = np.unique(np.array(self.names, dtype=object)[order], return_inverse=True)
        return {
            "names": names.tolist(),
            "name": name_ids.tolist(),
            "rank": self.ranks[order].tolist(),
            "size": shapely.get_num_points(self.lines[order]).tolist(),
            "steps": steps(shapely.get_coordinates(self.lines[order])),
        }


def build_backdrop(streets: Iterable[BackdropStreet], tour: Floats) -> DrawnStreets:
    """Join each street's pieces, and if there are too many keep those nearest to the ``tour``'s points."""
    scenery = thinned(streets.scenery()) if isinstance(streets, Scenic) else Scenery.of()
    streets = [street for street in streets if len(street.line) > 1]
    if not streets:
        return DrawnStreets(np.empty(0, dtype=object), np.empty(0, dtype=int), [], scenery)
    keys: dict[tuple[int, str], int] = {}
    group = np.array([keys.setdefault((_RANK.get(s.kind, _PATH), s.name), len(keys)) for s in streets])
    piece = np.repeat(np.arange(len(streets)), [len(street.line) for street in streets])
    pieces = shapely.linestrings(project(np.concatenate([s.line for s in streets])), indices=piece)
    order = np.argsort(group, kind="stable")
    merged = shapely.line_merge(shapely.multilinestrings(pieces[order], indices=group[order]))
    lines, owner = shapely.get_parts(merged, return_index=True)
    lines = shapely.simplify(lines, _TOLERANCE, preserve_topology=False)
    ranks = np.array([rank for rank, _ in keys])[owner]
    kept = _most_relevant(lines, ranks, tour)
    names = [one_line(name) for _, name in keys]
    return DrawnStreets(lines[kept], ranks[kept], [names[index] for index in owner[kept]], scenery)


def _most_relevant(lines: np.ndarray, ranks: Ints, tour: Floats) -> Ints:
    sizes = shapely.get_num_points(lines) * _POINT_BYTES + _LINE_BYTES
    if sizes.sum() <= _ROOMY_BYTES:
        return np.arange(len(lines))
    from scipy.spatial import KDTree

    bounds = shapely.bounds(lines)
    away, _ = KDTree(tour).query((bounds[:, :2] + bounds[:, 2:]) / 2, eps=0.5)
    order = np.argsort((away + 100) * _REMOTENESS[ranks])
    return order[np.cumsum(sizes[order]) <= _MAX_BYTES]
