import csv
from pathlib import Path

import openpyxl
import pytest

from roadroute.addresses.book.reading import read_book
from roadroute.planning.locating import same_stops
from roadroute.report.located import Finding, ListedCandidate, LocatedList
from roadroute.settings import Settings
from roadroute.stops.reading import read_stops
from tests.line import run, run_json
from tests.standin import HELSINKI

pytestmark = pytest.mark.slow

LIST = """name,address,reason,opens
Depot,"Kaisaniemenkatu 2, Helsinki",=own,
Church,"Lönnrotinkatu 6, Helsinki",,9:00
Rough,"Unioninkatu, Helsinki",gift,
Lost,Qqqzzz 9,,
Vague,"Fabianinkatu, Helsinki",,
"""
REMEMBER = ("locate", HELSINKI, "found.csv", "--address-book", "book.csv", "--remember")


@pytest.fixture(autouse=True)
def listed(isolated):
    Path("config.yaml").write_text("geocoder: local\n")
    Path("stops.csv").write_text(LIST, encoding="utf-8")


def edit(**changes):
    run_json("locate", HELSINKI, "stops.csv", "--out", "found.csv")
    rows = list(csv.DictReader(Path("found.csv").read_text(encoding="utf-8-sig").splitlines()))
    with Path("found.csv").open("w", encoding="utf-8", newline="") as file:
        writer = csv.DictWriter(file, list(rows[0]))
        writer.writeheader()
        writer.writerows(row | changes.get(row["name"], {}) for row in rows)


def test_doubts_come_first_with_their_reasons():
    stops = run_json("locate", HELSINKI, "stops.csv")["stops"]
    assert [stop["name"] for stop in stops] == ["Lost", "Rough", "Vague", "Depot", "Church"]
    assert [bool(stop["reason"]) for stop in stops] == [True, True, True, False, False]
    assert stops[1]["own_reason"] == "gift"
    assert "1 not found, 2 doubtful, 2 ok" in run("locate", HELSINKI, "stops.csv").stdout


@pytest.mark.parametrize("suffix", ["xlsx", "csv", "json", "geojson"])
@pytest.mark.parametrize(
    "text",
    [
        LIST,
        "Kaisaniemenkatu 2, Helsinki\nQqqzzz 9\n",
        "Depot;Kaisaniemenkatu 2;Helsinki\nLost;Qqqzzz 9;Helsinki\n",
        "name,address,lat,lon\nDepot,,60.17,24.94\nLost,Qqqzzz 9,,\nChurch,Lönnrotinkatu 6,,\n",
        "name,address,position\nDepot,,60.17 24.94\nLost,Qqqzzz 9,\nChurch,Lönnrotinkatu 6,\n",
    ],
    ids=["headed", "lines", "headless", "lat and lon", "position"],
)
def test_the_file_reads_back_as_the_original_list(text, suffix):
    Path("stops.csv").write_text(text, encoding="utf-8")
    run_json("locate", HELSINKI, "stops.csv", "--out", f"found.{suffix}")
    original, again = (read_stops(path, Settings()) for path in ("stops.csv", f"found.{suffix}"))
    assert same_stops(original, again)
    assert (again.corrected, again.warnings) == (frozenset(), ())


def test_only_what_a_person_settled_is_remembered():
    edit(Lost={"lat": "60.1700, 24.9450"}, Rough={"choice": "OK"}, Church={"lat": "24.94", "lon": "60.17"})
    done = run_json(*REMEMBER)
    assert [entry.address for entry in read_book(Path("book.csv")).entries] == [
        "Unioninkatu, Helsinki",
        "Qqqzzz 9",
    ]
    assert "swapped" in done["summary"]["warnings"][0]
    stops = {
        s["name"]: s for s in run_json("locate", HELSINKI, "stops.csv", "--address-book", "book.csv")["stops"]
    }
    assert (stops["Lost"]["lat"], stops["Lost"]["precision"], stops["Vague"]["check"]) == (
        60.17,
        "book",
        "doubtful",
    )


def test_a_correction_outlasts_locating_again():
    edit(Lost={"choice": "60.17, 24.945"})
    run_json("locate", HELSINKI, "found.csv", "--out", "again.xlsx")
    again = read_stops("again.xlsx", Settings())
    assert [(stop.name, stop.lat) for stop in again.stops if stop.row in again.corrected] == [("Lost", 60.17)]


def test_a_candidate_is_chosen_by_its_number():
    stops = read_stops("stops.csv", Settings())
    others = [ListedCandidate("Here", 60.1, 24.9, ""), ListedCandidate("There", 60.2, 24.8, "another town")]
    located = LocatedList(
        [Finding(stops.stops[3], 1, "not found", "", None, others, False)], stops.columns, ()
    )
    Path("found.xlsx").write_bytes(located.render(".xlsx"))
    workbook = openpyxl.load_workbook("found.xlsx")
    cells = {heading.value: cell for heading, cell in workbook.active.iter_cols()}
    assert "mlat=60.2" in cells["candidate_2_link"].hyperlink.target
    cells["choice"].value = 2
    workbook.save("found.xlsx")
    assert [(stop.lat, stop.lon) for stop in read_stops("found.xlsx", Settings()).stops] == [(60.2, 24.8)]


def test_what_would_go_wrong_in_silence_is_refused():
    edit(Lost={"choice": "ok"})
    assert "no position was found" in run(*REMEMBER).stderr
    assert "--remember" in run("locate", HELSINKI, "stops.csv", "--address-book", "found.csv").stderr
    assert "never overwritten" in run("locate", HELSINKI, "stops.csv", "--out", "stops.csv").stderr
    Path("found.csv").write_bytes(Path("found.csv").read_bytes().replace(b"list_order", b"mine"))
    assert "which row is the depot" in run("plan", HELSINKI, "found.csv").stderr
    assert not Path("book.csv").exists()
