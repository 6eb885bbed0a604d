"""The app's five steps in headless Chromium, against a real server on the bundled map."""

import io
import re
import zipfile

import openpyxl
import pytest

from tests.app.dispatcher import ROOT, Dispatcher, Server, middle

pytestmark = pytest.mark.slow

expect = pytest.importorskip("playwright.sync_api").expect
expect.set_options(timeout=30_000)

HELSINKI = "Central Helsinki (demo)"
MESSY = [
    ["Deliveries, week 12"],
    [],
    ["Customer", "Street address", "Opening hours", "Crates", "Phone"],
    ["Depot", "Hakaniemenranta 1"],
    ["Ekberg", " bulevardi 9 ", "8-9", 3, "040 123"],
    ["Arthur", "Vuorikatv 19", None, 3],
    [],
    ["Espresso", "Espresso House", None, "3"],
    ["Kappeli", "Eteläesplanadi 1", None, 3],
    ["Nobody", "Nowhere Lane 3", None, 1],
]
AWKWARD = ["<img src=x onerror=alert(1)>", "</script><b>Tom & Jerry's", "مطعم النور", "W" * 90]


@pytest.fixture(scope="module")
def server(browser, tmp_path_factory):
    running = Server(tmp_path_factory.mktemp("app"))
    running.start()
    yield running
    running.close()


@pytest.fixture
def visit(browser, server):
    tabs = []

    def opened(url=server.url, **options):
        tabs.append(Dispatcher(browser, url, **options))
        return tabs[-1]

    yield opened
    for tab in tabs:
        tab.page.close()
    assert [problem for tab in tabs for problem in tab.errors + tab.foreign] == []


def excuse(tab, reason):
    """Chromium logs each request that fails, even if the page deals with it."""
    assert any(reason in error for error in tab.errors)
    tab.errors[:] = [error for error in tab.errors if reason not in error]


def locate(me):
    me.press(HELSINKI)
    me.press("Find the addresses")


def plan(me, fields):
    me.press("Set the vehicles")
    me.fill(fields)
    me.press("Plan the day")


def planned(me):
    me.page.wait_for_url("**/plan")
    me.page.locator(".van").first.wait_for()


def figure(me, name):
    return me.page.locator(".figures div").filter(has_text=name).locator("dd")


def texts(workbook):
    sheets = openpyxl.load_workbook(io.BytesIO(workbook))
    return {cell for sheet in sheets for row in sheet.values for cell in row}


def test_from_a_messy_workbook_to_the_downloads(visit):
    book = openpyxl.Workbook()
    for row in MESSY:
        book.active.append(row)
    book.save("week 12.xlsx")
    me = visit()
    page = me.page

    page.get_by_label("Choose a file").set_input_files("week 12.xlsx")
    expect(page.get_by_label("Column Customer")).to_have_value("name")
    for meaning in ("other", "demand"):
        page.get_by_label("Column Crates").select_option(meaning)
        me.settle()
        expect(page.get_by_label("Column Crates")).to_have_value(meaning)
    locate(me)

    doubts = page.get_by_role("region", name="To check").locator(".line b")
    expect(doubts).to_have_text(["Espresso", "Nobody", "Arthur"])
    me.row("Espresso").click()
    page.locator(".candidate").filter(has_text="Kaisaniemenkatu 4").click()
    expect(doubts).to_have_text(["Nobody", "Arthur"])
    me.row("Arthur").click()
    x, y = middle(pin := page.get_by_title("Arthur"))
    me.drag(pin, (x + 12, y + 12))
    expect(doubts).to_have_text(["Nobody"])

    plan(me, {"How many": "2", "Each carries": "6", "Back by": "teatime"})
    expect(page.locator("#notice")).to_contain_text("teatime")
    excuse(me, "422")
    me.fill({"Back by": "16:00"})
    me.press("Plan the day")
    planned(me)
    expect(page.locator(".totals")).to_contain_text("Best found, gap")  # it could leave after the rush
    expect(me.names("out")).to_have_text(["Nobody"])
    expect(me.row("Nobody")).to_contain_text("not found")
    expect(page.locator(".rr-chart-row")).to_have_count(2)
    first, second = (me.names(van).all_text_contents() for van in (1, 2))
    cost = figure(me, "cost").inner_text()

    me.drag(me.row(first[0]), middle(me.row(second[0]), 0.9))
    expect(me.names(2)).to_have_text([second[0], first[0], second[1]])
    expect(page.locator(".totals")).to_contain_text("1 rule broken")
    change = float(page.locator(".difference").inner_text().replace("−", "-"))
    assert float(figure(me, "cost").inner_text()) == pytest.approx(float(cost) + change)
    me.press("Undo")
    expect(me.names(1)).to_have_text(first)
    expect(figure(me, "cost")).to_have_text(cost)

    page.locator('[data-list="2"] .fold').click()
    me.drag(me.row(first[0]), middle(page.locator('[data-list="2"]')))
    page.locator('[data-list="2"] .fold').click()
    expect(me.names(2)).to_have_text([*second, first[0]])

    me.drag(me.row(first[0]), middle(me.row("Nobody")))
    expect(me.names("out")).to_have_count(2)
    me.drag(me.row(first[0]), middle(me.row(second[0]), 0.1))
    expect(me.names(2)).to_have_text([first[0], *second])
    me.press(f"Lock {first[0]}")
    me.press("Re-plan the rest")
    expect(page.locator(".totals")).to_contain_text(re.compile("No rule broken|Proven|Best found"))
    page.reload()
    expect(me.names(2)).to_have_count(2)
    expect(me.button(f"Lock {first[0]}")).to_have_attribute("aria-pressed", "true")
    assert first[0] in me.names(2).all_text_contents()

    me.press("Download")
    assert {*first, *second, "Nobody", "040 123"} <= texts(me.download("Workbook")[1])
    name, pages = me.download("Drivers' pages")
    assert name.endswith(".zip")
    assert len(zipfile.ZipFile(io.BytesIO(pages)).namelist()) == 2
    assert all(me.download(kind)[1] for kind in ("Sheets", "GPX"))


def test_the_page_carries_on_after_the_server_is_killed_in_a_solve(visit, server):
    me = visit()
    page = me.page
    page.get_by_label("Choose a file").set_input_files(ROOT / "sample_maps" / "day.csv")
    page.get_by_label("Column needs").select_option("other")
    locate(me)
    plan(me, {"How many": "3", "Each carries": "600kg", "Seconds to search": "3600"})
    expect(figure(me, "best so far")).to_have_text(re.compile(r"\d"), timeout=180_000)

    server.kill()
    expect(page.locator("#offline")).to_be_visible()
    server.start()
    expect(page.locator("#offline")).to_be_hidden()
    expect(me.button("Stop and keep the best")).to_be_hidden()
    me.errors[:] = [error for error in me.errors if "net::ERR_" not in error]

    page.get_by_role("link", name="Vehicles").first.click()
    expect(page.get_by_label("Each carries")).to_have_value(re.compile("600"))
    page.get_by_role("button", name=re.compile("^Plan ")).click()
    expect(figure(me, "best so far")).to_have_text(re.compile(r"\d"), timeout=180_000)
    me.press("Stop and keep the best")
    planned(me)
    me.press("Download")
    assert "Cafe Ekberg" in texts(me.download("Workbook")[1])


def test_awkward_names_by_touch_and_keyboard_in_two_tabs(visit):
    phone = visit(size=(390, 844), has_touch=True, is_mobile=True)
    streets = ["Hakaniemenranta 1", "Bulevardi 9", "Annankatu 27", "Fabianinkatu 37", "Unioninkatu 21"]
    rows = zip(["name", "Depot", *AWKWARD], ["address", *streets], strict=True)
    phone.fill({"Or paste rows": "\n".join(map("\t".join, rows))})
    phone.press("Use these rows")
    locate(phone)
    plan(phone, {"How many": "1"})
    planned(phone)
    a, b, c, d = phone.names(1).all_text_contents()
    assert {a, b, c, d} == set(AWKWARD)
    assert phone.page.locator("img[src=x]").count() == 0
    assert phone.page.locator(".scroll").evaluate("list => list.scrollWidth <= innerWidth")

    desk = visit(phone.page.url)
    expect(desk.names(1)).to_have_text([a, b, c, d])
    phone.swipe(phone.button(f"Move {a}"), middle(phone.row(b), 0.9))
    expect(phone.names(1)).to_have_text([b, a, c, d])

    desk.button(f"Move {d}").focus()
    desk.keys("Space", "ArrowUp", "Space")
    expect(desk.page.locator("#notice")).to_contain_text("another tab")
    expect(desk.names(1)).to_have_text([b, a, c, d])
    excuse(desk, "409")

    desk.keys("Space", "ArrowUp", "Escape", "Space", "ArrowUp", "ArrowUp", "Enter")
    expect(desk.names(1)).to_have_text([b, d, a, c])
    desk.keys("Space", "ArrowRight", "Space")
    expect(desk.names("out")).to_have_text([d])
    desk.keys("Control+z")
    expect(desk.names(1)).to_have_text([b, d, a, c])


def test_the_demo_is_kept_as_an_earlier_day_and_a_bad_file_is_refused(visit):
    me = visit()
    page = me.page
    me.press("Try the demo")
    expect(page.get_by_label("Town or region")).to_have_value(HELSINKI)
    day = page.url.partition("#")[2].partition("/")[0]

    me.drop_file("a.xlsx", "PK\3\4")
    expect(page.locator("#notice")).to_contain_text("a.xlsx")
    excuse(me, "422")
    expect(page.locator("h1")).to_have_text("helsinki_stops.csv")

    me.press("roadroute: all days")
    earlier = page.locator(".days li").filter(has=page.locator(f'[href="#{day}"]'))
    page.on("dialog", lambda dialog: dialog.accept())
    earlier.get_by_role("button").click()
    expect(earlier).to_have_count(0)
