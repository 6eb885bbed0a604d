"""GeoJSON, JSON records, and the formats that GeoPandas reads."""

import io
import json
import warnings
from pathlib import Path
from typing import Any

from roadroute.bounded import parse_json
from roadroute.stops.formats.frames import grid_of_frame
from roadroute.stops.formats.points import GisRecord, feature_of_shape, grid_of_features
from roadroute.stops.formats.sealing import sealed
from roadroute.stops.saved_plans.results import grid_of_result, is_result
from roadroute.stops.tables.grid import MAX_STOPS, Grid, Row, filled_rows, grid_of_records


def read_json(text: str) -> Grid:
    """GeoJSON in any CRS, or a list of records, addresses or pairs."""
    try:
        document = parse_json(text, strict=False)
    except json.JSONDecodeError as error:
        raise ValueError(f"it is not valid JSON: {error}.") from None
    try:
        return _grid_of_json(document)
    except (AttributeError, KeyError, TypeError, IndexError) as error:
        raise ValueError("it is neither GeoJSON nor a list of records.") from error


def _grid_of_json(document: Any) -> Grid:
    if is_result(document):
        return grid_of_result(document)
    crs = None
    if isinstance(document, dict):
        crs = document["crs"]["properties"]["name"] if document.get("crs") else None
        lists = [value for value in document.values() if isinstance(value, list)]
        if document.get("type") == "Feature":
            document = [document]
        else:
            document = lists[0] if len(lists) == 1 and "coordinates" not in document else document["features"]
    if not all(isinstance(item, dict) for item in document):
        return Grid(filled_rows(Row(number, [item]) for number, item in enumerate(document, 1)))
    if not any("geometry" in item and item.get("type") == "Feature" for item in document):
        return grid_of_records(enumerate(document, 1))
    grid = grid_of_features(map(_feature, document))
    return grid if crs is None or crs.endswith(("CRS84", "4326")) else _in_degrees(grid, crs)


def _feature(item: dict[str, Any]) -> GisRecord:
    record = ({"id": item["id"]} if "id" in item else {}) | (item.get("properties") or {})
    geometry = item.get("geometry")
    if not geometry:
        return GisRecord(record)
    if geometry["type"] == "Point":
        return GisRecord(record, *geometry["coordinates"][:2])
    from shapely.errors import ShapelyError
    from shapely.geometry import shape

    try:
        return feature_of_shape(record, shape(geometry))
    except ShapelyError as error:
        raise ValueError(f"it has a broken geometry ({error}).") from error


def _in_degrees(grid: Grid, crs: str) -> Grid:
    from pyproj import Transformer

    transformer = Transformer.from_crs(crs, 4326, always_xy=True)
    if grid.header and grid.fixed:
        x, y = grid.header.index(grid.fixed["lon"]), grid.header.index(grid.fixed["lat"])
        for index, (number, cells) in enumerate(grid.rows):
            moved: list[Any] = list(cells)
            if moved[x] is not None:
                moved[x], moved[y] = transformer.transform(moved[x], moved[y])
            grid.rows[index] = Row(number, moved)
    return grid


def read_layers(source: Path | bytes, encoding: str | None) -> list[Grid]:
    """Each layer of a GeoPackage or Shapefile."""
    import geopandas

    source = sealed(source) if isinstance(source, bytes) else source

    def opened() -> Path | io.BytesIO:
        return io.BytesIO(source) if isinstance(source, bytes) else source

    with warnings.catch_warnings(action="ignore"):  # GDAL's remarks on file names and field types
        names = [name for name in geopandas.list_layers(opened())["name"] if name != "layer_styles"]
        frames = [
            geopandas.read_file(opened(), layer=name, rows=2 * MAX_STOPS, encoding=encoding) for name in names
        ]
    return [grid_of_frame(frame, name) for frame, name in zip(frames, names, strict=True)]
