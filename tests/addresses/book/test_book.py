from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import openpyxl
import pytest

import roadroute
from roadroute import InputError
from roadroute.addresses.book.reading import read_book
from roadroute.addresses.book.writing import remember
from tests.line import position, run, run_json, street
from tests.standin import StandIn
from tests.streets.maps import about


def book(text, encoding="utf-8"):
    Path("book.csv").write_bytes(text.encode(encoding))
    return Path("book.csv")


def held(path):
    return [entry[:3] for entry in read_book(Path(path)).entries]


def test_format_1_still_opens():
    stored = Path(__file__).with_name("format_1.csv")
    assert held(stored) == [("Mühlstrasse 12, Vaduz", 47.141, 9.5215), ("Yard 1-2", -33.5, -70.25)]


@pytest.mark.parametrize(
    ("kept", "typed", "same"),
    [
        ("Mühlstrasse 12a, Vaduz", " MUHL STRASSE  12 A Vaduz", True),
        ("Mühlstraße 12", "Muehlstrasse 12", True),
        ("Yard 1-2", "yard 1 – 2", True),
        ("Yard 1-2", "Yard 12", False),
        ("Yard 1-2", "Yard 1/2", False),
        ("Yard 1 2", "Yard 12", False),
        ("Yard 12½", "Yard 121/2", False),
        ("Yard 12", "Yard 12a", False),
        ("Via Roma 12 A, Rona", "Via Roma 12, Arona", False),
        ("Härkatu 1", "Hårkatu 1", False),
        ("Yard 12, Vaduz", "Yard 12, Schaan", False),
    ],
)
def test_spellings_fall_together_and_doors_do_not(kept, typed, same):
    assert bool(read_book(book(f'address,lat,lon\n"{kept}",47.1,9.5\n')).match(typed)) == same


def test_streets_that_differ_by_an_accent_keep_their_own_positions():
    twins = read_book(
        book("address,lat,lon\nBöda 4,47.1,9.5\nBoda 4,47.2,9.5\nBó 1,47.1,9.5\nBö 1,47.2,9.5\n")
    )
    assert [twins.match(typed).location.lat for typed in ("BÖDA 4", "boda 4")] == [47.1, 47.2]
    assert "fits both" in twins.match("Bo 1").fault


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("format,where,point\n2,Yard 1,abc\n", "has format 2"),
        ("address,lat,lon\nA 1,x,9\nB 2,47,9\nC 3,47,\n", r"(?s)row 2 \(A 1\).*row 4 \(C 3\)"),
        ("address,lat,lon\nA 1,47,9\na  1,48,9\n", "row 2 gives it another position"),
        ("address,lat,lon\nA 1,47,1,9,5\n", "5 cells"),
        ("address,lat,lon\nMühle 1,47,9\n", "UTF-8"),
    ],
)
def test_a_book_that_cannot_be_read_whole_is_not_written(text, message):
    with pytest.raises(InputError, match=message):
        remember(book(text, "cp1252"), [("New 1", 47.5, 9.5)])
    assert Path("book.csv").read_bytes() == text.encode("cp1252")


def test_writing_keeps_the_users_columns_rows_and_habits():
    path = book('# our doors\nNote;Adresse;lat;lon\n"two\nlines";A 1;47,1;9,5\nask Eva;;;\nx;B 2;47,2;9,5')
    remember(path, [("a 1", 47.3, 9.6), ("=C 3", 47.4, 9.7)])
    assert path.read_text(encoding="utf-8-sig") == (
        '# our doors\nNote;Adresse;lat;lon;format\n"two\nlines";A 1;47,3000000;9,6000000;1\n'
        "ask Eva;;;\nx;B 2;47,2;9,5;1\n;'=C 3;47,4000000;9,7000000;1\n"
    )


def test_a_workbook_keeps_its_other_sheets_and_cells():
    remember("book.xlsx", [("A 1", 47.1, 9.5)])
    workbook = openpyxl.load_workbook("book.xlsx")
    workbook.active["E1"], workbook.active["E2"] = "gate", "=1+1"
    workbook.create_sheet("Notes")["A1"] = "mine"
    workbook.save("book.xlsx")
    remember("book.xlsx", [("A 1", 47.2, 9.5), ("B 2", 47.3, 9.5)])
    assert held("book.xlsx") == [("A 1", 47.2, 9.5), ("B 2", 47.3, 9.5)]
    workbook = openpyxl.load_workbook("book.xlsx")
    assert (workbook.active["E2"].value, workbook["Notes"]["A1"].value) == ("=1+1", "mine")


def test_writers_lose_none_of_each_others_entries():
    entries = [(f"Yard {number}", 47.0 + number, 9.5) for number in range(8)]
    with ThreadPoolExecutor(8) as pool:
        list(pool.map(lambda entry: remember("book.csv", [entry]), entries))
    assert sorted(held("book.csv")) == entries


def test_every_way_of_planning_uses_the_book_and_sends_nothing():
    remember("book.csv", [("Yard 1", *position(0)), ("Shop 2", *position(700))])
    before = Path("book.csv").read_bytes()
    Path("vans.csv").write_text("name,start\nVan,YARD 1\n")
    with StandIn() as server, ThreadPoolExecutor(1) as pool:
        options = {"address_book": "book.csv", **server.urls}
        plans = [
            roadroute.plan(street(), ["shop 2"], depot="yard 1", **options),
            roadroute.plan(street(), ["shop 2"], vehicles="vans.csv", **options),
            *roadroute.plan_many(street(), [["yard 1", "shop 2"]], executor=pool, **options),
        ]
        assert roadroute.matrix(street(), ["yard 1", "shop 2"], **options).distance_m.iloc[0, 1] == about(700)
        assert server.requests == 0
    assert [plan.distance_m for plan in plans] == [about(1400)] * 3
    command = ("plan", street(), "--stop", "yard 1", "--stop", "shop 2", "--address-book", "book.csv")
    assert run_json(*command)["routes"][0]["visits"][0]["match"]["precision"] == "book"
    assert "never overwritten" in run(*command, "--out", "book.csv").stderr
    assert Path("book.csv").read_bytes() == before
