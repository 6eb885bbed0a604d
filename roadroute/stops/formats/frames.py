"""DataFrames and GeoDataFrames, read without importing pandas."""

import math
from typing import Any

from roadroute.stops.formats.points import feature_of_shape, grid_of_features
from roadroute.stops.tables.grid import Grid, Row, filled_rows


def plain(value: Any) -> object:
    """A value of NumPy or pandas as Python's own, with None for every kind of missing."""
    if type(value).__name__ in ("NAType", "NaTType"):
        return None
    for convert in ("to_pydatetime", "to_pytimedelta", "tolist"):
        if hasattr(value, convert):
            value = getattr(value, convert)()
            break
    return None if isinstance(value, float) and math.isnan(value) else value


def grid_of_frame(frame: Any, name: str = "") -> Grid:
    """Rows are counted from 1. An index with a name, or of text, is one more column."""
    if frame.index.name not in frame.columns and any(frame.index.names):
        frame = frame.reset_index(allow_duplicates=True)
    elif "name" not in frame.columns and frame.index.inferred_type == "string":
        frame = frame.rename_axis("name").reset_index()
    geometry = getattr(frame, "active_geometry_name", None)
    cells = frame.drop(columns=geometry) if geometry else frame
    values = cells.astype(object).to_numpy()
    header = [str(column) for column in cells.columns]
    if not geometry:
        rows = filled_rows(Row(number, [plain(cell) for cell in row]) for number, row in enumerate(values, 1))
        return Grid(rows, name, None if cells.columns.inferred_type == "integer" else header)
    shapes = frame.geometry.to_crs(4326) if frame.crs else frame.geometry
    records = (dict(zip(header, map(plain, row), strict=True)) for row in values)
    return grid_of_features(map(feature_of_shape, records, shapes), name)
