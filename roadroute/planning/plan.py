"""The public plan: its values, and the ways to show and save them."""

from __future__ import annotations

from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

from roadroute.files import FilePath
from roadroute.itinerary.record import Itinerary
from roadroute.report import result, saving, summary
from roadroute.report.exports import geojson

if TYPE_CHECKING:
    import folium
    import geopandas


@dataclass(frozen=True, eq=False, repr=False)
class Plan(Itinerary):
    """The best routes found over the streets, and how sure that is.

    Plans come from `roadroute.plan`. Printing one lists its stops; in Jupyter it shows as its map.

    Attributes
    ----------
    status : str
        ``"optimal"`` with a proof, else ``"feasible"``; ``"broken"`` for a checked plan with violations.
    model, solver : str
        What found it.
    objective : float
        The cost; for orienteering the prizes; for the profitable tour the prizes less the cost.
    bound, gap : float or None
        The best that any plan could be, and the distance to it as a fraction. None if there is no bound.
    warnings : tuple of str
        What to check before setting off.
    routes : tuple of Route
        One for each vehicle that is used.
    skipped : tuple of Skipped
        The stops left out.
    unused_vehicles : tuple of str
        The names of the vehicles that are not needed.
    violations : tuple of Violation
        The rules that a plan from `roadroute.check` breaks.
    replanned : Plan or None
        The same stops planned afresh, if the check was asked to compare.
    distance_m, drive_s : float
        Totals over all routes.
    """

    replanned: Plan | None = field(default=None, kw_only=True)

    def to_dict(self) -> dict[str, Any]:
        """Return the result that ``--json`` prints, as plain values that are strict JSON."""
        return result.as_dict(self)

    def to_geodataframe(self) -> geopandas.GeoDataFrame:
        """Return a point for each start, stop, end and skipped stop and a line for each leg, in WGS 84.

        The column ``kind`` tells them apart. The rows are the features of the GeoJSON export.
        """
        import geopandas

        return geopandas.GeoDataFrame.from_features(geojson.features(self), crs="EPSG:4326")

    def map(self) -> folium.Map:
        """Return the map with its list of stops, as a new `folium.Map` that takes further layers."""
        from roadroute.report.page.folium_map import PlanMap

        return PlanMap(self)

    def save(self, path: FilePath) -> list[Path]:
        """Write the plan to a file, atomically.

        Parameters
        ----------
        path : str or path
            Its extension picks the format: html, gpx, geojson, json, csv, xlsx or txt.

        Returns
        -------
        list of Path
            The files written. A fleet's GPX comes with one more for each driver.

        Raises
        ------
        InputError
            If the format is unknown, or the file is one of the plan's inputs or cannot be written.
        """
        return saving.save_all(self, [path])

    def __str__(self) -> str:
        return summary.as_text(self)

    def __repr__(self) -> str:
        return f"<Plan: {summary.totals(self)}; {summary.verdict(self)}>"

    def _repr_html_(self) -> str:
        return self.map()._repr_html_()
