import datetime as dt
import json
from pathlib import Path
from zoneinfo import ZoneInfo

import numpy as np
import pytest
from click.testing import CliRunner

from roadroute.calibration.reading import read_trips
from roadroute.calibration.zones import LocalClock
from roadroute.cli import main
from roadroute.errors import InputError
from roadroute.maps.extract import read_extract
from roadroute.settings import Settings, gather, validate
from roadroute.settings.editing import edited
from roadroute.steiner.paths.legs import Legs
from roadroute.streets.network import build_network
from roadroute.streets.roads import attach
from roadroute.streets.traffic import congestion
from tests.streets.maps import at, town

pytestmark = pytest.mark.slow

MIDNIGHT = dt.datetime(2027, 7, 5, tzinfo=ZoneInfo("Europe/Zurich"))  # a Monday, where the tiny maps lie
TRUTH = Settings(
    traffic="typical",
    street_factor=1.25,
    pull_s=45,
    junction_delay_s=4,
    signal_delay_s=15,
    main_road_delay_s=30,
    night_level=0.4,
    morning_rush_level=1.9,
)
HEADER = "depart,from_lat,from_lon,to_lat,to_lon,seconds\n"


def legs_of(settings, seed, count):
    """The line, time and delay of each leg of a random round."""
    network = build_network(read_extract(town().write()), settings)
    random = np.random.default_rng(seed)
    stops = [at(100 * random.integers(11), random.uniform(0, 1000)) for _ in range(count + 1)]
    roads = attach(network, stops, [""] * len(stops), settings)
    graph = roads.graph(0, 1)
    for arcs in Legs(graph, roads.nodes).paths([(i, i + 1) for i in range(count)]):
        line = np.concatenate([stretch.line for stretch in roads.trace(arcs)])
        yield line, float(graph.time[arcs].sum()), float(graph.delay[arcs].sum())


def write_track(path, seed, count, scatter_m=0.0):
    """From 05:00 local time, with ten minutes at each stop."""
    levels, clock, points = congestion(TRUTH, 0), 5 * 3600.0, []
    random = np.random.default_rng(seed)
    for line, time_s, delay_s in legs_of(TRUTH, seed, count):
        taken = levels.travel(time_s, delay_s, clock)
        along = np.r_[0, np.cumsum(np.hypot(*(np.diff(line, axis=0) * [0.682, 1]).T))]
        for second in [*np.arange(0, taken, 2), *np.arange(taken, taken + 600, 10)]:
            where = [np.interp(second / taken * along[-1], along, axis) for axis in line.T]
            lon, lat = where + random.normal(0, scatter_m / 1e5, 2)
            moment = (MIDNIGHT + dt.timedelta(seconds=clock + second)).astimezone(dt.UTC)
            points.append(
                f'<trkpt lat="{lat}" lon="{lon}"><time>{moment:%Y-%m-%dT%H:%M:%S.%f}Z</time></trkpt>'
            )
        clock += taken + 600
    Path(path).write_text(
        f'<gpx xmlns="http://www.topografix.com/GPX/1/1"><trk><trkseg>{"".join(points)}</trkseg></trk></gpx>'
    )


def calibrate(*arguments):
    return CliRunner().invoke(main, ["calibrate", str(town().write()), *arguments])


def table(text, zone=None):
    Path("trips.csv").write_text(text)
    return read_trips([Path("trips.csv")], LocalClock(zone), [])


@pytest.mark.parametrize("scatter_m", [0, 2])
def test_simulated_tracks_give_back_their_times_within_three_percent(scatter_m):
    Path("tracks").mkdir()
    for seed in (1, 2):
        write_track(f"tracks/{seed}.gpx", seed, 30, scatter_m)
    Path("mine.yaml").write_text(
        "# Our vans\nservice: 4  # minutes\npull_s: 5 # a guess\nweekend_level: 0.3\n"
    )
    result = calibrate("tracks", "--out", "mine.yaml", "--json")
    assert result.exit_code == 0, result.output
    report = json.loads(result.stdout)
    assert report["after"]["error"] < 0.03 < report["before"]["error"]
    assert report["time_zones"] == ["Europe/Zurich"]
    assert not report["settings"].keys() & {"weekend_level", "evening_rush_level", "highway_delay_s"}
    pull_s = report["settings"]["pull_s"]
    kept = f"# Our vans\nservice: 4  # minutes\npull_s: {pull_s} # a guess\nweekend_level: 0.3\n"
    assert Path("mine.yaml").read_text().startswith(kept)

    fitted = validate(Settings, gather({"config": "mine.yaml"}))
    for hour in (5.5, 8.5, 11.0):
        true, found = (
            np.array([congestion(each, 0).travel(*leg[1:], hour * 3600) for leg in legs_of(each, 3, 15)])
            for each in (TRUTH, fitted)
        )
        assert np.median(np.abs(found / true - 1)) < 0.03


def test_too_few_trips_change_nothing():
    write_track("few.gpx", 1, 5)
    Path("config.yaml").write_text("service: 4\n")
    result = calibrate("few.gpx")
    assert result.exit_code == 2
    assert "Too few trips: 5 can be used" in result.output
    assert Path("config.yaml").read_text() == "service: 4\n"


def test_a_table_is_fitted_and_trips_off_the_map_are_named():
    rows = [
        f"2027-07-05 11:00,{line[0, 1]},{line[0, 0]},{line[-1, 1]},{line[-1, 0]},{time_s}\n"
        for line, time_s, _ in legs_of(TRUTH, 1, 30)
    ]
    Path("trips.csv").write_text(HEADER + "11:00,48,9,47,9,600\n" + "".join(rows))
    result = calibrate("trips.csv")
    assert "off the map's streets, such as trips.csv row 2" in result.output
    fitted = validate(Settings, gather({"config": "config.yaml"}))
    assert (fitted.traffic, fitted.night_level) == ("typical", Settings().night_level)
    assert fitted.pull_s == pytest.approx(TRUTH.pull_s, abs=5)


@pytest.mark.parametrize(
    ("depart", "zone", "weekday", "hour"),
    [
        ("2027-07-05 08:30", None, 0, 8.5),
        ("5.7.2027 08:30", None, 0, 8.5),
        ("07/13/2027 8:30 pm", None, 1, 20.5),
        ("08:30", None, None, 8.5),
        ("2027-07-04T23:30:00Z", None, 0, 1.5),
        ("2027-07-04T23:30:00Z", "UTC", 6, 23.5),
    ],
)
def test_departures_are_read_as_local_time(depart, zone, weekday, hour):
    (trip,) = table(f"{HEADER}{depart},47,9,47.1,9,600\n", zone)
    assert (trip.weekday, trip.depart_s) == (weekday, hour * 3600)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (f"{HEADER}05/07/2027 08:30,47,9,47.1,9,600", "row 2: .* the day or the month"),
        (f"{HEADER}08:30,47,9,47.1,9,", "row 2: it has no seconds"),
        ("depart,from_lat,from_lon\n08:30,47,9", "lacks to_lat, to_lon, seconds"),
    ],
)
def test_unclear_tables_are_refused(text, cause):
    with pytest.raises(InputError, match=cause):
        table(text)


@pytest.mark.parametrize(
    ("before", "after"),
    [
        ("# only this", "# only this\npull_s: 9\ntraffic: typical\n"),
        ("pull_s:", "pull_s: 9\ntraffic: typical\n"),
        ("\ufeffpull_s: '1' # x\r\ncurb: true", "\ufeffpull_s: 9 # x\r\ncurb: true\r\ntraffic: typical\r\n"),
        ("---\ncurb: true\n...\n", "---\ncurb: true\npull_s: 9\ntraffic: typical\n...\n"),
        ("{pull_s: 1}", "{traffic: typical, pull_s: 9}"),
    ],
)
def test_the_rest_of_a_settings_file_is_kept(before, after):
    Path("config.yaml").write_bytes(before.encode())
    assert edited(Path("config.yaml"), {"pull_s": 9, "traffic": "typical"}).decode() == after
