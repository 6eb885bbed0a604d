"""The saved page in headless Chromium, with Leaflet and with no network at all."""

from itertools import combinations
from pathlib import Path

import folium
import pytest
import shapely

from roadroute.geo.scenery import Scenery
from roadroute.report.drivers import driver_pages
from roadroute.report.page import bundle
from roadroute.settings.output import OutputSettings
from tests.report import plans
from tests.report.browser import Tab, find_leaflet

pytestmark = pytest.mark.slow

expect = pytest.importorskip("playwright.sync_api").expect
expect.set_options(timeout=30_000)

LEAFLET, OFFLINE = ("leaflet.js", "leaflet.css"), ()
either_way = pytest.mark.parametrize("served", [LEAFLET, OFFLINE], ids=["leaflet", "offline"])
STREETS_PAINTED = """() => {
  const canvas = document.querySelector(".rr-map canvas");
  return canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height).data.some(Boolean);
}"""


@pytest.fixture
def show(browser):
    """Opens a plan, or the tour.html that is already there, and fails the test on any console error."""
    tabs = []

    def opened(plan=None, served=LEAFLET, **options):
        if served and not find_leaflet():
            pytest.skip("needs Leaflet: Debian's libjs-leaflet, or its folder in LEAFLET_DIR")
        if plan:
            plan.save("tour.html")
        tabs.append(Tab(browser, "tour.html", served=served, **options))
        return tabs[-1].page

    yield opened
    for tab in tabs:
        tab.page.context.close()
    assert [error for tab in tabs for error in tab.errors] == []


def pin(page, text):
    return page.locator(".rr-pin").get_by_text(text, exact=True)


def centre(locator):
    box = locator.bounding_box()
    return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2


@either_way
def test_the_list_and_the_pins_select_each_other_and_the_leg(show, served):
    page = show(plans.round_of_three(), served)
    assert page.locator(".leaflet-marker-icon").count() == (5 if served else 0)
    assert page.evaluate(STREETS_PAINTED)
    expect(page.get_by_role("link", name="OpenStreetMap")).to_be_visible()
    expect(page.locator(".rr-marker.rr-doubtful .rr-pin")).to_have_text("2")
    expect(page.locator(".rr-marker.rr-skipped .rr-pin")).to_be_in_viewport()
    pin(page, "1").click()
    expect(page.locator(".rr-row.rr-selected")).to_contain_text("Bakery")
    expect(page.get_by_text("+423 232 11 22")).to_be_visible()
    page.get_by_role("button", name="Café").click()
    expect(page.locator(".rr-marker.rr-selected .rr-pin")).to_have_text("3")
    expect(page.locator(".rr-chosen .rr-leg")).to_have_attribute("data-row", "route1-3")
    page.keyboard.press("ArrowUp")
    expect(page.locator(".rr-row.rr-selected")).to_contain_text("no number 9 there")
    page.keyboard.press("Escape")
    expect(page.locator(".rr-selected, .rr-faded")).to_have_count(0)


@either_way
def test_the_line_meets_the_pins_and_its_arrows_point_ahead(show, served):
    page = show(plans.round_of_three(), served)
    east = page.locator(".rr-leg[data-row=route1-1]").evaluate("leg => leg.getBoundingClientRect().right")
    assert east == pytest.approx(centre(pin(page, "1"))[0], abs=5)
    tip, wing, *_ = page.locator(".rr-arrows").first.get_attribute("d")[1:].split("L")
    assert float(tip.split()[0]) > float(wing.split()[0])


@either_way
def test_the_map_pans_and_zooms(show, served):
    page = show(plans.round_of_three(), served)
    scale = page.locator(".rr-scale").inner_text()
    x, y = centre(pin(page, "3"))
    page.mouse.move(x + 60, y + 60)
    page.mouse.down()
    page.mouse.move(x + 160, y + 60, steps=3)
    page.wait_for_function(
        "([pin, x]) => pin.getBoundingClientRect().left > x",
        arg=[pin(page, "3").element_handle(), x + 40],
    )
    page.mouse.up()
    page.get_by_role("button", name="Zoom in").click()
    expect(page.locator(".rr-scale")).not_to_have_text(scale)


@either_way
def test_awkward_labels_show_as_typed(show, served):
    page = show(plans.awkward(), served)
    assert page.locator(".rr-stop .rr-name b").all_text_contents() == plans.AWKWARD
    tips = page.locator(".rr-stop .rr-tip").all_text_contents()
    assert [tip.partition("  ")[2] for tip in tips] == plans.AWKWARD
    assert "{{ 7*7 }}" in page.locator(".rr-map .rr-labels text").all_text_contents()
    assert page.title().startswith(" ".join(plans.AWKWARD))
    assert page.evaluate("window.ran") is None


def test_refused_tiles_do_no_harm(show):
    output = OutputSettings(tiles="https://tiles.example/{z}/{x}/{y}.png", tiles_credit="Tiles <by> us")
    page = show(plans.round_of_three(**output.model_dump()))
    assert page.locator("img.leaflet-tile").count() > 0
    assert page.evaluate(STREETS_PAINTED)
    expect(page.locator(".rr-credit")).to_contain_text("Tiles <by> us")
    pin(page, "2").click()
    expect(page.locator(".rr-row.rr-selected")).to_contain_text("School")
    page.get_by_role("button", name="Map tiles").click()
    expect(page.locator("img.leaflet-tile")).to_have_count(0)


def test_leaflet_without_its_style_sheet_is_set_aside(show):
    page = show(plans.round_of_three(), ("leaflet.js",))
    pin(page, "1").click()
    expect(page.locator(".rr-own .rr-chosen .rr-leg")).to_have_count(1)


def test_a_viewer_that_runs_no_script_shows_the_drawing_and_the_list(show):
    page = show(plans.round_of_three(), OFFLINE, java_script_enabled=False)
    expect(page.get_by_role("img", name="The route on the streets")).to_be_visible()
    assert page.locator(".rr-drawing text").all_text_contents() == ["1", "2", "3"]
    expect(page.get_by_text("it does not fit the budget")).to_be_visible()


def test_each_click_on_a_shared_door_selects_its_next_stop(show):
    page = show(plans.plan_of(plans.route(plans.call("Flat A", (2, 1)), plans.call("Flat B", (2, 1)))))
    for name in ("Flat A", "Flat B"):
        pin(page, "1, 2").click()
        expect(page.locator(".rr-row.rr-selected")).to_contain_text(name)


def test_a_vehicle_has_a_colour_a_switch_and_a_sheet_of_its_own(show):
    page = show(plans.fleet())
    assert len({leg.get_attribute("stroke") for leg in page.locator(".rr-leg").all()}) == 2
    expect(page.locator(".rr-unused")).to_contain_text("Spare")
    assert page.pdf().count(b"/Type /Page\n") == 3
    page.get_by_role("switch", name="North van").uncheck()
    expect(page.locator(".rr-leg")).to_have_count(2)
    expect(pin(page, "2")).to_be_hidden()
    assert page.pdf().count(b"/Type /Page\n") == 1


def test_paper_gets_the_drawing_every_row_and_directions_on_request(show):
    page = show(plans.round_of_three())
    page.get_by_label("with directions").check()
    page.emulate_media(media="print")
    for shown in (page.locator(".rr-drawing"), page.get_by_text("Head east on Street 0")):
        expect(shown).to_be_visible()
    expect(page.locator(".rr-map")).to_be_hidden()


def test_it_fits_a_phone(show):
    page = show(plans.awkward(), size=(360, 680), is_mobile=True, has_touch=True)
    assert (
        page.evaluate("[document.body.scrollWidth, document.querySelector('.rr-list').scrollWidth]")
        == [360] * 2
    )
    pin(page, "9").tap()
    expect(page.locator("#route1-9.rr-selected")).to_be_in_viewport()


@pytest.mark.parametrize(
    "shape", ["open", "empty", "empty and open", "at the depot", "idle fleet", "overnight"]
)
def test_unusual_plans_show(show, shape):
    words = {"open": "ends at its last stop", "at the depot": "by 09:00", "idle fleet": "not needed"}
    words |= {"overnight": "00:30+1"}
    page = show(plans.SHAPES[shape]())
    expect(page.locator(".rr-list")).to_contain_text(words.get(shape, "no stops to visit"))
    for marker in page.locator(".rr-pin").all():
        expect(marker).to_be_in_viewport()


def test_it_shows_inline_in_a_notebook(show):
    Path("tour.html").write_text(f"<meta charset=utf-8>{plans.awkward()._repr_html_()}", encoding="utf-8")
    cell = show().frame_locator("iframe")
    pin(cell, "2").click()
    expect(cell.locator(".rr-row.rr-selected")).to_contain_text("{{ 7*7 }}")


def test_the_folium_map_takes_further_layers(show):
    tour = plans.round_of_three().map()
    folium.Circle((60.001, 24.003), 30, color="#123456").add_to(tour)
    tour.save("tour.html")
    page = show()
    expect(page.locator("path[stroke='#123456']")).to_be_in_viewport()
    expect(pin(page, "1")).to_be_in_viewport()


def test_the_chart_and_the_map_select_each_other(show):
    page = show(plans.day(fleet=True))
    page.locator(".rr-chart-track .rr-is-late").click()
    expect(page.locator(".rr-marker.rr-selected .rr-pin")).to_have_text("2")
    expect(page.locator(".rr-row.rr-selected")).to_contain_text("Inn")
    page.locator("#route1-1 .rr-line").click()
    expect(page.locator(".rr-chart-on").first).to_have_attribute("title", "11:00–11:00  To Mill")


class ScenicStreets(tuple):
    def scenery(self):
        lake = shapely.box(*plans.lon_lat(0.2, 0.2), *plans.lon_lat(2.8, 1.8))
        spots = [shapely.Point(plans.lon_lat(1 + k / 10, 1)) for k in range(len(plans.AWKWARD))]
        towns = [("suburb", name, spot) for name, spot in zip(plans.AWKWARD, spots, strict=True)]
        return Scenery.of([("water", "", lake), *towns])


def test_names_of_places_stay_text_and_do_not_collide(show):
    page = show(plans.round_of_three(backdrop=ScenicStreets()), size=(900, 500))
    names = page.locator(".rr-map .rr-place")
    assert names.count() > 2
    assert set(names.all_text_contents()) <= {name.upper() for name in plans.AWKWARD}
    edges = "all => all.map(e => e.getBoundingClientRect()).map(b => [b.left, b.top, b.right, b.bottom])"
    boxes = [shapely.box(*box) for box in page.locator(".rr-map .rr-place, .rr-pin").evaluate_all(edges)]
    assert not any(a.intersects(b) for a, b in combinations(boxes, 2))
    expect(page.locator("#rr-streets .rr-water")).to_have_count(1)


def test_a_drivers_tick_survives_a_reload_and_brings_up_the_next_stop(show):
    Path("tour.html").write_bytes(*driver_pages(plans.awkward()).values())
    page = show(served=OFFLINE, size=(360, 680))
    assert page.locator(".stop summary b").all_text_contents() == plans.AWKWARD
    page.locator(".next input").click()
    page.reload()
    expect(page.locator(".next summary b")).to_have_text(plans.AWKWARD[1])
    expect(page.get_by_role("status")).to_have_text(f"1 of {len(plans.AWKWARD)} done")
    assert page.evaluate("[window.ran, document.documentElement.scrollWidth]") == [None, 360]


def test_a_drivers_stops_and_links_need_no_script(show):
    Path("tour.html").write_bytes(*driver_pages(plans.round_of_three()).values())
    page = show(served=OFFLINE, java_script_enabled=False)
    expect(page.get_by_role("link", name="+423 232 11 22")).to_have_attribute("href", "tel:+4232321122")
    for app in ("Google Maps", "Apple Maps", "Waze"):
        expect(page.get_by_role("link", name=app)).to_have_count(4)


def test_the_drawing_code_works_on_any_leaflet_map(show):
    plan = plans.fleet()
    Path("tour.html").write_text(
        '<meta charset=utf-8><link rel=stylesheet href="https://cdn.example/leaflet.css">'
        f'<script src="https://cdn.example/leaflet.js"></script><style>{bundle.map_style()}</style>'
        f'<div id=map style="height:500px"></div><div id=day></div><script>{bundle.map_script()}</script>',
        encoding="utf-8",
    )
    page = show()
    page.evaluate(
        """([ground, routes]) => {
          window.view = RoadrouteMap.create(L.map("map"));
          view.onSelect((...numbers) => (window.chosen = numbers));
          view.chart(document.getElementById("day"));
          view.setGround(ground);
          view.setRoutes(routes);
          view.fit();
        }""",
        [bundle.ground_data(plan.presentation.backdrop, [(24, 60)]), bundle.routes_data(plan)],
    )
    pin(page, "2").click()
    assert page.evaluate("chosen") == [1, 2]
    page.get_by_role("button", name="West/East").click()
    assert page.evaluate("chosen") == [3, None]
    expect(page.locator(".rr-chosen .rr-leg").first).to_have_attribute(
        "stroke", page.evaluate("RoadrouteMap.colour(3)")
    )
    page.evaluate("view.setRoutes(null)")
    expect(page.locator(".rr-pin, .rr-leg, .rr-chart-row")).to_have_count(0)
