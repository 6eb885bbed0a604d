"""Links to navigation apps: for one stop, or a chain of them that covers a route."""

from dataclasses import dataclass
from urllib.parse import urlencode

from roadroute.itinerary.route import Route, Visit
from roadroute.itinerary.site import Site

_WAYPOINTS = 3  # all that a phone's browser takes; Google drops any more without a word
_TRAVEL_MODES = {"drive": "driving", "truck": "driving", "bike": "bicycling", "walk": "walking"}


@dataclass(frozen=True)
class Link:
    """The part of a route between two marks of its sheet."""

    first: str
    last: str
    url: str


def route_links(route: Route) -> list[Link]:
    doors: list[Visit] = []
    for visit in route.waypoints:
        if not doors or _position(visit) != _position(doors[-1]):
            doors.append(visit)
    links = []
    for index in range(0, len(doors) - 1, _WAYPOINTS + 1):
        part = doors[index : index + _WAYPOINTS + 2]
        origin, *waypoints, destination = (_position(visit) for visit in part)
        url = _url(route.mode, origin=origin, destination=destination, waypoints="|".join(waypoints))
        links.append(Link(part[0].mark, part[-1].mark, url))
    return links


def link_to(site: Site, mode: str) -> str:
    """From wherever the driver is to one stop."""
    return _url(mode, destination=_position(site))


def navigation(site: Site, mode: str) -> dict[str, str]:
    """A link to one stop, by the name of each app. Waze is only for motor vehicles."""
    position = _position(site)
    flag = {"walk": "&dirflg=w", "bike": ""}.get(mode, "&dirflg=d")  # Apple documents none for bicycles
    apps = {
        "Google Maps": link_to(site, mode),
        "Apple Maps": f"https://maps.apple.com/?daddr={position}{flag}",
    }
    if _TRAVEL_MODES[mode] == "driving":
        apps["Waze"] = f"https://waze.com/ul?ll={position}&navigate=yes"
    return apps


def _position(site: Site) -> str:
    # The point on the street, so that Google does not pick another side of the block.
    return f"{site.snap.lat:.6f},{site.snap.lon:.6f}"


def _url(mode: str, **places: str) -> str:
    query = {"api": "1", **{key: value for key, value in places.items() if value}}
    return "https://www.google.com/maps/dir/?" + urlencode(
        query | {"travelmode": _TRAVEL_MODES[mode]}, safe=","
    )
