import gzip
import io
import subprocess
import sys
from pathlib import Path

import pytest

from roadroute.errors import InputError
from roadroute.settings.lists import ListSettings
from roadroute.stops.reading import read_stops

CLEAN = """name,address,lat,lon,opens,closes,service
Bäckerei,Städtle 32,47.14,9.52,09:00,12:00,7.5
Post,Landstraße 12,47.16,9.51,,,
"""
EXPECTED = [
    ("Bäckerei", "Städtle 32", 47.14, 9.52, ((32400, 43200),), 7.5),
    ("Post", "Landstraße 12", 47.16, 9.51, (), None),
]


def read(content, **settings):
    Path("list.csv").write_bytes(content.encode() if isinstance(content, str) else content)
    return read_stops("list.csv", ListSettings(**settings))


def refusal(content, **settings):
    with pytest.raises(InputError) as caught:
        read(content, **settings)
    return str(caught.value)


def essence(stop_list):
    return [(s.name, s.address, s.lat, s.lon, s.windows, s.service) for s in stop_list.stops]


def headed(header):
    return header + CLEAN[CLEAN.index("\n") :]


SAVED = {
    **{
        name: CLEAN.encode(name)
        for name in ["utf-8-sig", "utf-16", "utf-16-be", "cp1252", "mac_roman", "cp850"]
    },
    **{repr(mark): CLEAN.replace(",", mark) for mark in [";", "\t", "|", ", "]},
    **{repr(end): CLEAN.replace("\n", end) for end in ["\r\n", "\r", "\r\r\n", ",,\n", "\n,,,\n\n"]},
    "decimal commas": CLEAN.replace(",", ";").replace(".", ","),
    "declared separator": "sep=;\n" + CLEAN.replace(",", ";"),
    "title": "Addresses\nRound of 15 March, van 2\n\n" + CLEAN,
    "header again": CLEAN.replace("Post", CLEAN.splitlines()[0] + "\nPost"),
    "placeholders": CLEAN.replace(",,,", ",N/A,-,NULL"),
    "fenced": f"```csv\n{CLEAN}```\n",
    "full-width digits": CLEAN.replace("47.14", "４７．１４"),
    "total row": CLEAN + "Total,,94.3,19.03,,,7.5\n",
    "twice encoded": CLEAN.encode().decode("cp1252"),
    "lines in quotes": "".join(f'"{line}"\n' for line in CLEAN.splitlines()),
    "gzip": gzip.compress(CLEAN.encode()),
    "shouting": headed("NAME , ADDRESS,LATITUDE,LNG,OPEN_FROM,OPEN_TO,SERVICE (MIN)"),
    "German": headed("Kunde,Anschrift,Breitengrad,Längengrad,von,bis,Dauer"),
    "French": headed("Nom,Adresse,Latitude,Longitude,Ouverture,Fermeture,Durée"),
    "Spanish": headed("Cliente,Dirección,Latitud,Longitud,Desde,Hasta,Duración"),
    "Polish": headed("Nazwa,Adres,Y,X,Od,Do,Czas obsługi"),
}


@pytest.mark.parametrize("how", SAVED)
def test_a_file_as_people_save_it_reads_like_a_clean_one(how):
    assert essence(read(SAVED[how])) == EXPECTED


@pytest.mark.parametrize(
    ("address", "encoding"),
    [("Świętokrzyska 5 Łódź", "cp1250"), ("Dvořákova 3", "cp1250"), ("Тверская улица 7", "cp1251"),
     ("Тверская улица 7", "koi8_r"), ("Ερμού 10", "cp1253"), ("Bağdat Caddesi 1 Kadıköy", "cp1254"),
     ("Rue de l'Église 2 à Sète", "cp1252"), ("Nørregade 4 Århus", "cp1252")],
)  # fmt: skip
def test_a_code_page_is_detected_and_reported(address, encoding):
    listed = read(f"address\n{address}\n".encode(encoding))
    assert listed.stops[0].address == address
    assert encoding in listed.warnings[0]
    assert read(f"address\n{address}\n".encode(encoding), encoding=encoding).warnings == ()


@pytest.mark.parametrize("header", ["", "Address\n"])
def test_one_address_to_a_line_keeps_its_commas(header):
    stops = read(f"{header}Städtle 32, 9490 Vaduz\nMain Street\n\n47.14,9.52\nRing 1, Town, Land\n").stops
    assert [stop.title for stop in stops] == [
        "Städtle 32, 9490 Vaduz", "Main Street", "47.14000, 9.52000", "Ring 1, Town, Land",
    ]  # fmt: skip


@pytest.mark.parametrize(
    ("text", "first"),
    [
        ("47.14,9.52\n47.2,9.5", ("", None, 47.14, 9.52, ())),
        ("47.14, 9.52\n47.2, 9.5", ("", None, 47.14, 9.52, ())),
        ("139.7,35.6\n139.8,35.7", ("", None, 35.6, 139.7, ())),
        ("Depot;47,14;9,52\nShop;47,2;9,5", ("Depot", None, 47.14, 9.52, ())),
        (
            'Depot,"Ring 1, Vaduz",9:00,12:00\nShop,Au 2,10:00,11:00',
            ("Depot", "Ring 1, Vaduz", None, None, ((32400, 43200),)),
        ),
        ("Ring;1;9490;Vaduz\nAu;2;9494;Schaan", ("", "Ring 1, 9490, Vaduz", None, None, ())),
        ("Wer,Wo\nDepot,Ring 1\nShop,Gasse 2", ("Depot", "Ring 1", None, None, ())),
        ('name,"(lat, lon)"\nA,"(47.14, 9.52)"\nB,"(47.2, 9.5)"', ("A", None, 47.14, 9.52, ())),
        ('name,"lon,lat"\nA,"9.52,47.14"\nB,"9.5,47.2"', ("A", None, 47.14, 9.52, ())),
        ("WKT,name\nPOINT (9.52 47.14),A\nPOINT (9.5 47.2),B", ("A", None, 47.14, 9.52, ())),
        ("name,address\nA,Ring 1, Vaduz\nB,Au 2", ("A", "Ring 1, Vaduz", None, None, ())),
        (
            "Ort;PLZ;Straße;Nr.\nVaduz;9490;Ring;1a\nSchaan;9494;Au;2",
            ("", "Ring 1a, 9490 Vaduz", None, None, ()),
        ),
        ("No,Street,Town\n1,Vaduz Road 5,Vaduz\n2,Au 2,Schaan", ("", "Vaduz Road 5, Vaduz", None, None, ())),
        ('address,city\n"Ring 1, Vaduz",Vaduz\nAu 2,Schaan', ("", "Ring 1, Vaduz", None, None, ())),
        (
            "address,opens,closes,opens 2,closes 2\nAu 1,0:01,0:02,0:03,0:04\nAu 2,,,,",
            ("", "Au 1", None, None, ((60, 120), (180, 240))),
        ),
        ("Stops\nAu 1\nAu 2", ("", "Au 1", None, None, ())),
        ("POS_LON,POS_LAT\n9.5,47.1\n9.6,47.2", ("", None, 47.1, 9.5, ())),
        (
            "Email Address,Billing City,Shipping Address 1,ShippingCity\na@b,X,Au 1,Vaduz\nc@d,Y,Au 2,Z",
            ("", "Au 1, Vaduz", None, None, ()),
        ),
        ("address,Time\nAu 1,9-12\nAu 2,", ("", "Au 1", None, None, ((32400, 43200),))),
    ],
)
def test_layouts(text, first):
    stops = essence(read(text))
    assert (len(stops), stops[0][:5]) == (2, first)


def test_the_row_is_kept_as_typed_with_its_line_number():
    listed = read('Title\n\nid,address,note,note\n007,Au 1,"two\nlines", =1+1\n008,Au 2,,\n')
    assert listed.stops[0].source == {
        "id": "007",
        "address": "Au 1",
        "note": "two\nlines",
        "note (2)": " =1+1",
    }
    assert ([stop.row for stop in listed.stops], listed.columns) == ([4, 6], {"address": "address"})


@pytest.mark.parametrize(
    ("slip", "word"),
    [
        ("closses", "closes"),
        ("opnes", "opens"),
        ("Servcie", "service"),
        ("demnad", "demand"),
        ("prise", "prize"),
    ],
)
def test_a_misspelt_column_is_an_error_until_excused(slip, word):
    text = f"address,{slip}\nAu 1,12\n"
    assert f"{slip!r} looks like a misspelt {word!r}" in refusal(text)
    assert read(text, columns={"other": slip}).columns == {"address": "address"}
    assert read(text, columns={word: slip}).columns[word] == slip


def test_a_misspelt_address_column_is_not_taken_for_a_stop():
    assert "misspelt 'address'" in refusal("addres\nAu 1\n")


def test_everyday_columns_are_carried_through():
    listed = read("address,price,phone,notes,date,status,late,driver,cost\nAu 1,1,2,a,2024-01-02,b,c,d,4\n")
    assert (set(listed.columns), listed.warnings) == ({"address", "date"}, ())


def test_columns_can_be_named_by_header_or_number():
    text = "Who,A,B,service\nAnn,Au 1,Vaduz,repair\n"
    stop = read(text, columns={"name": 1, "address": "a+B", "other": "service"}).stops[0]
    assert (stop.name, stop.address, stop.service) == ("Ann", "Au 1, Vaduz", None)
    message = refusal(text, columns={"adress": "A", "name": "Whoo"})
    assert "did you mean 'address'" in message and "did you mean 'Who'" in message


def test_every_row_at_fault_is_named_at_once():
    message = refusal(
        "name,lat,lon,closes,demand\nA,47.1,9.5,late,x\nB,47.1,9.5,,\nC,,,,\nD,47,1,9,5,12:00,1\nE,0,0,,\n"
    )
    lines = message.splitlines()[1:]
    assert [line[4:13] for line in lines] == ["row 2 (A)", "row 4 (C)", "row 5 (D)", "row 6 (E)"]
    assert "'late'" in lines[0] and "'x'" in lines[0] and "7 cells" in lines[2]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "has no stops"),
        ("name,address\n", "has no stops"),
        ("name,lat\nA,47.1\n", "no column is lon"),
        ("name,phone,demand\nA,1,2\n", "is an address, or lat and lon"),
        ("address,lat,latitude,lon\nAu 1,47.1,47.2,9\n", "'lat' and 'latitude' could each be"),
        ('name,address\nA,"Au 1\nB,"Au 2"\n', "never closed in line 2"),
        ("address;demand\nAu 1;1.200\n", "could be 1200"),
        (b"\x89PNG\r\n\x1a\n\x00\x00\x00\rIHDR\x00\x01", "it is not CSV"),
        (b"PK\x03\x04 cut short", "cannot be read"),
        ("<html><table></table></html>", "web page"),
        ("address\n" + "Au 1\n" * 6000, "more than 5,000 stops"),
        (gzip.compress(b" " * 50_000_001, 1, mtime=0), "50 MB"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_refusals(content, cause):
    assert cause in refusal(content)


def test_a_huge_missing_or_odd_path_is_refused():
    with Path("huge.csv").open("wb") as file:
        file.truncate(50_000_001)
    for path, cause in [("huge.csv", "50 MB"), ("lost.csv", "no file lost.csv"), (".", "cannot be read")]:
        with pytest.raises(InputError, match=cause):
            read_stops(path, ListSettings())


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        (
            "address,opens\nAu 1,2024-03-15 9:00\nAu 2,2024-03-16 9:00",
            "2024-03-15 in row 2; 2024-03-16 in row 3",
        ),
        ("address,date\nAu 1,15.03.2024\nAu 2,15.03.2024\nAu 3,16.03.2024", "15.03.2024 in rows 2-3"),
        ("address,opens\nAu 1,2024-03-15T09:00Z", "time zone"),
        ("address,appointment\nAu 1,9:30", "'appointment' is not used"),
        ("address,from\nAu 1,9\nAu 2,soon", "'from' is not used"),
        ("address,lat,lon\nAu 1,0,0", "gives way to the address"),
        ("A,47.1,9.5,12\nB,47.2,9.5,3", "column 4 is not used"),
    ],
)
def test_what_is_not_used_is_reported(text, warning):
    assert [warning in given for given in read(text).warnings] == [True]


def test_a_stop_may_be_called_total_or_look_like_a_header():
    assert len(read(CLEAN + "Total,Au 1,47.1,9.5,,,5\n").stops) == 3
    assert len(read("Shop,1 Main Street,Kansas City\nDepot,2 Elm Street,Kansas City\n").stops) == 2
    assert len(read("Shop;Au 1;x\nDepot;Ring 2;\n").stops) == 2


def test_order_groups_and_units():
    text = 'name,address,after,group,service_s\n"Ng, Ann",a,,,90\nB,b,"Ng, Ann",7,\nC,c,"B; Ng, Ann",,\n'
    stops = read(text).stops
    assert [stop.after for stop in stops] == [(), ("Ng, Ann",), ("B", "Ng, Ann")]
    assert (stops[1].group, stops[0].service) == ("7", 1.5)


def test_standard_input(monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(CLEAN.encode("utf-16"))))
    listed = read_stops("-", ListSettings())
    assert (essence(listed), listed.path) == (EXPECTED, None)


def test_a_plain_csv_needs_no_heavy_import():
    Path("list.csv").write_text(CLEAN, encoding="utf-8")
    script = (
        "import sys; from roadroute.stops.reading import *; read_stops('list.csv', ListSettings());"
        "print({'pandas', 'openpyxl', 'shapely', 'charset_normalizer'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == "set()"
