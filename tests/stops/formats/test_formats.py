import datetime as dt
import json
import pickle
import zipfile
from pathlib import Path

import geopandas as gpd
import numpy as np
import openpyxl
import pandas as pd
import pytest
from shapely import LineString, Point, box

from roadroute.errors import InputError
from roadroute.settings.lists import ListSettings
from roadroute.stops.reading import read_stops
from roadroute.stops.stop import Stop
from tests.reference import shared

SHOPS = gpd.GeoDataFrame(
    {"name": ["Bäckerei", "Post"], "demand": [2, None], "lat": [1.0, 2.0]},
    geometry=[Point(9.52, 47.14), Point(9.51, 47.16)],
    crs=4326,
)


def read(source, **settings):
    return read_stops(source, ListSettings(**settings))


def assert_shops(listed):
    assert [(stop.name, stop.demand) for stop in listed.stops] == [("Bäckerei", 2), ("Post", None)]
    np.testing.assert_allclose(
        [(s.lat, s.lon) for s in listed.stops], [(47.14, 9.52), (47.16, 9.51)], atol=1e-6
    )


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    return book


@pytest.mark.parametrize("name", ["s.gpkg", "s.shp", "s.shp.zip", "s.geojson"])
def test_gis_files_in_a_projected_crs(name):
    SHOPS.to_crs(2056).to_file(name)
    assert_shops(read(name))


def test_layers_must_be_chosen_among():
    SHOPS.to_file("s.gpkg", layer="monday")
    SHOPS[:1].to_file("s.gpkg", layer="tuesday")
    with pytest.raises(InputError, match="'monday', 'tuesday'"):
        read("s.gpkg")
    assert_shops(read("s.gpkg", sheet="Monday"))


def test_a_shapefile_that_has_lost_its_crs_is_not_misread():
    SHOPS.to_crs(2056).to_file("s.shp")
    Path("s.prj").unlink()
    with pytest.raises(InputError, match="projected"):
        read("s.shp")


def test_areas_and_lines_are_reported():
    shapes = [box(9, 47, 10, 48), LineString([(9, 47), (10, 48)]), None]
    Path("s.json").write_text(gpd.GeoDataFrame({"address": [None, None, "Au 1"]}, geometry=shapes).to_json())
    listed = read("s.json")
    assert [(stop.lat, stop.address) for stop in listed.stops] == [(47.5, None), (None, "Au 1")]
    assert listed.warnings == (
        "Lines are not stops, and are left out: row 2.",
        "Areas are served at one point: row 1.",
    )


def test_kml_and_kmz():
    kml = """<kml xmlns="http://www.opengis.net/kml/2.2"><Folder>
      <Placemark><name>Bäckerei</name><ExtendedData><Data name="demand"><value>2</value></Data></ExtendedData>
        <Point><coordinates> 9.52, 47.14,0 </coordinates></Point></Placemark>
      <Placemark><name>Post</name><Point><coordinates>9.51,47.16</coordinates></Point></Placemark></Folder></kml>"""
    Path("s.kml").write_text('<?xml version="1.0" encoding="ISO-8859-1"?>' + kml, encoding="latin-1")
    with zipfile.ZipFile("s.kmz", "w") as archive:
        archive.writestr("doc.kml", kml)
        archive.writestr("icon.png", "")
    assert_shops(read("s.kml"))
    assert_shops(read("s.kmz"))


def test_gpx_route_points_serve_when_there_are_no_waypoints():
    Path("s.gpx").write_text('<gpx><rte><rtept lat="47.1" lon="9.5"><name>A</name></rtept></rte></gpx>')
    assert read("s.gpx").stops == (Stop("A", lat=47.1, lon=9.5, row=1),)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ('<gpx><trk><trkseg><trkpt lat="1" lon="2"/></trkseg></trk></gpx>', "only a track"),
        ("<gpx><wpt>", "not valid XML"),
        ('<!DOCTYPE gpx [<!ENTITY a "b">]><gpx/>', "entities"),
        ('{"type": "FeatureCollection", ', "not valid JSON"),
        (json.dumps({"a": 1}), "neither GeoJSON"),
        ("SQLite format 3\0 and no more", "cannot be read"),
    ],
)
def test_broken_files(text, cause):
    Path("s").write_text(text)
    with pytest.raises(InputError, match=cause):
        read("s")


def test_excel_cells_are_read_as_shown():
    rows = [
        ["Monday's round"],
        ["Street", "Zip", "Town", "Opens", "Closes", "Service"],
        ["Au 1", 100, "Helsinki", dt.time(9), dt.datetime(2024, 3, 15, 12), dt.time(0, 10)],
        ["Au 2", 100, None, 900, 0.5, 10],
    ]
    book = workbook(Notes=[["Call first"]], Stops=rows)
    sheet = book["Stops"]
    sheet.merge_cells("C3:C4")
    sheet["B3"].number_format = sheet["B4"].number_format = "00000"
    sheet.row_dimensions[4].hidden = True
    book.save("s.xlsx")
    listed = pickle.loads(pickle.dumps(read("s.xlsx")))
    assert [(stop.address, stop.windows, stop.service, stop.source["Zip"]) for stop in listed.stops] == [
        (f"Au {number}, 00100 Helsinki", ((32400, 43200),), 10, "00100") for number in (1, 2)
    ]
    assert "row 4" in listed.warnings[0] and "not 'Notes'" in listed.warnings[1]


def test_a_formula_never_calculated_is_not_an_empty_cell():
    workbook(Stops=[["address", "demand"], ["Au 1", "=1+1"]]).save("s.xlsx")
    with pytest.raises(InputError, match=r"row 2 .*'=1\+1' is not a number"):
        read("s.xlsx")


def test_a_workbook_that_unpacks_past_the_limit_is_refused():
    workbook(Stops=[["address"], ["Au 1"]]).save("s.xlsx")
    with zipfile.ZipFile("s.xlsx", "a", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("xl/filler.xml", b" " * 50_000_000)
    with pytest.raises(InputError, match="50 MB"):
        read("s.xlsx")


def test_opendocument():
    import pyogrio

    pyogrio.write_dataframe(pd.DataFrame({"address": ["Au 1"], "demand": [2]}), "s.ods", driver="ODS")
    assert read("s.ods").stops == (Stop(address="Au 1", demand=2, row=2),)


def test_frames():
    assert_shops(read(SHOPS.to_crs(3857)))
    frame = pd.DataFrame(
        {
            "name": SHOPS["name"],
            "demand": pd.array([2, pd.NA]),
            "lon": SHOPS.geometry.x,
            "lat": SHOPS.geometry.y,
        }
    )
    frame["closes"] = pd.to_datetime(["2024-03-15 12:00", None])
    listed = read(frame.set_index("name"))
    assert_shops(listed)
    assert [stop.windows for stop in listed.stops] == [((None, 43200),), ()]
    assert read(SHOPS.geometry.to_crs(3857)).stops[1].lat == pytest.approx(47.16)
    assert read(pd.DataFrame([[47.1, 9.5]])).stops[0].lon == 9.5


def test_lists_may_mix_their_kinds():
    items = [
        "Au 1",
        (47.1, 9.5),
        {"Adresse": "Au 2", "opens": ["9", "14"], "closes": ["12", "17"]},
        Stop("S", "Au 3"),
    ]
    stops = read([*items, Point(9.6, 47.2), np.array([47.3, 9.7])]).stops
    assert [stop.lat or stop.address for stop in stops] == ["Au 1", 47.1, "Au 2", "Au 3", 47.2, 47.3]
    assert len(stops[2].windows) == 2
    with pytest.raises(InputError, match=r"(?s)item 2: None is not.*item 3: .*swapped"):
        read(["Au 1", None, (139.7, 35.6)])
    for nothing in ([], 5):
        with pytest.raises(InputError):
            read(nothing)


@pytest.mark.parametrize(
    ("name", "count", "columns"),
    [
        ("helsinki_addresses.txt", 34, "address=addr"),
        (
            "beira_health_deliveries.csv",
            19,
            "name=ID,lat=Lat,lon=Lon,opens=Open_From,closes=Open_To,demand=Needed_Amount",
        ),
        (
            "chicago_flu_clinics.csv",
            304,
            "name=Facility Name,lat=Latitude,lon=Longitude,street=Street1 + Street2,"
            "postcode=Postal Code,town=City,region=State,country=Country,"
            "opens=Begin Time,closes=End Time,date=Begin Date",
        ),
        (
            "flensburg_schools.csv",
            30,
            "name=Schulname,lat=Lat,lon=Lon,street=Straße,house_number=Hausnummer,postcode=PLZ,town=City",
        ),
        (
            "nyc_evacuation_centers.xlsx",
            64,
            "name=EC_Name,address=ADDRESS,postcode=ZIP_CODE,town=CITY,region=STATE",
        ),
        ("liechtenstein_supermarkets.gpx", 16, "name=name,lat=lat,lon=lon"),
    ],
)
def test_real_lists(name, count, columns):
    listed = read(shared(f"stoplists/{name}"))
    assert (len(listed.stops), listed.columns) == (
        count,
        dict(pair.split("=") for pair in columns.split(",")),
    )
