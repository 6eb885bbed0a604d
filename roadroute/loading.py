"""From whatever names a place to its streets and addresses, each loaded when first needed."""

import os
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

from roadroute.addresses.book.reading import read_book
from roadroute.addresses.directory import Directory
from roadroute.addresses.geocoding import Geocoder
from roadroute.addresses.matching import Match, Matcher
from roadroute.addresses.ties import break_ties
from roadroute.cache import Cache, pack_json, unpack_json
from roadroute.errors import InputError, listing
from roadroute.geo.area import Box
from roadroute.geo.location import Location
from roadroute.maps.data import MapData
from roadroute.maps.houses.gazetteer import Gazetteer
from roadroute.maps.houses.spelling import name_key
from roadroute.maps.places import Place, find_place
from roadroute.maps.sizing import Sizing
from roadroute.maps.sources import DownloadSource, FileSource, GraphSource, Source, searched_boxes
from roadroute.progress import Listener, Progress
from roadroute.settings import Settings
from roadroute.stops.stop import Stop
from roadroute.streets.border import need_beyond
from roadroute.streets.network import FORMAT, Network, build_network, network_key
from roadroute.streets.rules.conditional import Timetable
from roadroute.streets.rules.hours import Period

Derived = TypeVar("Derived")

_MAP_FILE = re.compile(r"(\.osm|\.xml|\.graphml)(\.gz|\.bz2)?$|\.pbf$", re.IGNORECASE)
_OTHER_FILE = re.compile(
    r"\.(csv|tsv|txt|xlsx?|(geo)?json|gpx|kml|gpkg|shp|zip|gz|bz2|ya?ml)$", re.IGNORECASE
)
_AREAS_KEPT = 4  # in memory; the cache on disk has the rest
TOO_NARROW = "A better route may run outside the"
_TOO_NARROW = (
    TOO_NARROW + " {:,.0f} km² of the map, which cannot be widened ({}). "
    "The result holds for the streets of that map."
)
_OLD_DOWNLOAD = (
    "An earlier version downloaded this map without the streets' hours and surfaces, so a route may use "
    "a street while it is closed. To renew the map, plan once online with the setting cache_days: 0."
)


class Misplaced(NamedTuple):
    """Why a stop is not on the map, and where it is if it was found outside it."""

    fault: str
    location: Location | None = None


class StreetMap:
    """The streets and addresses of a place. It keeps whatever it has loaded."""

    _directory: Directory | None = None  # set here, as older pickles lack it
    _download: Source | None = None  # of the whole place, when its network was last asked for

    def __init__(self, name: str, source: Source | None = None, place: Place | None = None) -> None:
        self.name = name
        self.path = source.path if isinstance(source, FileSource) else None
        self._fixed = source  # None for a name or a polygon, whose area depends on the stops
        self._place = place
        self._networks: dict[tuple[str, str], Network] = {}
        self._timetables: dict[str, Timetable] = {}
        self._just_read: dict[str, MapData] = {}  # for a timetable, and kept for the network that follows
        self._gazetteer: Gazetteer | None = None
        self._grown: dict[Box, StreetMap] = {}

    @property
    def is_loaded(self) -> bool:
        return bool(self._networks)

    def preload(self, settings: Settings, listener: Listener) -> None:
        """Load the whole place. Offline, if only other boxes of it are cached, each plan picks its own."""
        source = self.source(settings, listener)
        if settings.offline and isinstance(source, DownloadSource) and not source.stamp(settings):
            shared = (source.box.within(box) for box in searched_boxes(settings))
            if any(box.west < box.east and box.south < box.north for box in shared):
                return
        self.network(settings, listener)

    def locate(self, stops: Sequence[Stop], settings: Settings, listener: Listener) -> list[Location]:
        """Where each stop is. Raises one InputError that names every stop that cannot be placed."""
        return [at for at in self.find(stops, len(stops), settings, listener) if isinstance(at, Location)]

    def find(
        self, stops: Sequence[Stop], required: int, settings: Settings, listener: Listener
    ) -> list[Location | Misplaced]:
        """Like `locate`, but only the first ``required`` stops must be placed."""
        matches = self.match(stops, required, settings, listener)
        place = None if self._fixed else self._resolved(settings, listener)
        found: list[Location | Misplaced] = []
        for stop, match in zip(stops, matches, strict=True):
            if match.location is None:
                typed = f'"{stop.address}" ' if stop.title != stop.address else ""
                found.append(Misplaced(f"{typed}{match.fault}"))
            elif place and (objection := place.objection(match.location, settings)):
                found.append(Misplaced(objection, match.location))
            else:
                found.append(match.location)
        pairs = zip(stops[:required], found, strict=False)
        if faults := [f"{stop.label}: {at.fault}" for stop, at in pairs if isinstance(at, Misplaced)]:
            raise InputError(listing(f"These stops cannot be placed in {self.name}:", faults))
        return found

    def match(
        self, stops: Sequence[Stop], required: int, settings: Settings, listener: Listener
    ) -> list[Match]:
        """A match for each stop: from its own position, else the address book, else a geocoder."""
        known = _from_book(stops, settings, listener)
        needed, optional = (
            [stop for stop in part if stop.lat is None and stop.address not in known]
            for part in (stops[:required], stops[required:])
        )
        addresses = [stop.address or "" for stop in (*needed, *optional)]
        matches = self._geocoder(addresses, settings, listener).look_up(needed, optional) if addresses else {}
        found = [
            (known.get(stop.address or "") or matches[stop.address or ""])
            if stop.lat is None or stop.lon is None
            else Match(Location(stop.lat, stop.lon, address=stop.address))
            for stop in stops
        ]
        return break_ties(found)

    def objection(self, location: Location, settings: Settings, listener: Listener) -> str | None:
        """Why a position cannot be meant for this place."""
        if not self._fixed:
            return self._resolved(settings, listener).objection(location, settings)
        if location.source == "map" or (extent := self._extent(settings, listener)).holds(
            location.lat, location.lon
        ):
            return None
        swapped = extent.holds(location.lon, location.lat)
        return f"it lies outside {self.name}" + "; latitude and longitude look swapped" * swapped

    def covering(self, locations: Sequence[Location], settings: Settings, listener: Listener) -> "StreetMap":
        """A map that reaches all these locations, if this place can grow. Nothing is downloaded yet."""
        if self._fixed or not locations:
            return self
        sizing = Sizing(self._resolved(settings, listener), locations, settings)
        if self.is_loaded and sizing.place.area([], settings).covers(sizing.least):
            return self  # the whole place is loaded
        held = (box for box, area in self._grown.items() if area.is_loaded and box.covers(sizing.least))
        return self._part(max(held, key=lambda box: box.km2, default=None) or sizing.first())

    def wide_enough(
        self,
        locations: Sequence[Location],
        load: Callable[["StreetMap"], Iterable[Network]],
        settings: Settings,
        listener: Listener,
    ) -> tuple["StreetMap", tuple[str, ...]]:
        """A map on which the networks from ``load`` hold the best routes; or the widest, with a warning."""
        area = self.covering(locations, settings, listener)
        while True:
            source = area.source(settings, listener)
            if not isinstance(source, DownloadSource) or not locations:
                return area, ()
            box, sizing = source.box, Sizing(self._resolved(settings, listener), locations, settings)
            shortcuts = area is not self and not sizing.settles(box)
            networks = list(load(area))
            needs = {need_beyond(each, box, locations, settings, shortcuts) for each in networks}
            if not any(needs) or (wider := sizing.after(box, "connection" in needs)) is None:
                cause = "offline" if settings.offline else "max_area_km2"
                narrow = [_TOO_NARROW.format(box.km2, cause)] * (any(needs) and not box.covers(sizing.whole))
                return area, (*narrow, *_doubts_of_age(networks, settings, listener))
            listener(Progress("A route may need roads further out; widening the map"))
            area = self._part(wider)

    def network(self, settings: Settings, listener: Listener, period: Period | None = None) -> Network:
        """The legal network under these settings throughout a period, by default the one that they give."""
        source = self.source(settings, listener)
        period = period or Period(settings.date, settings.depart, settings.return_by or settings.depart)
        rules = network_key(settings) + self.verdicts(settings, period, listener)
        memo = (rules, "" if self._fixed else str(source))
        self._download = None if self._fixed else source
        data = self._just_read.pop(memo[1], None)
        if memo not in self._networks:
            self._networks[memo] = _cached_network(source, data, rules, period, settings, listener)
        return self._networks[memo]

    def verdicts(self, settings: Settings, period: Period, listener: Listener) -> str:
        """Which of the map's timed tags hold in a period. Periods that agree on that share a network."""
        self._renew_for_tags(settings, listener)
        source = self.source(settings, listener)
        memo = "" if self._fixed else str(source)
        if memo not in self._timetables:

            def read() -> Timetable:
                self._just_read = {memo: source.roads(settings, listener)}
                return Timetable.of(self._just_read[memo])

            self._timetables[memo] = _derived(
                source, f"timetable {FORMAT}", read, pack_json, _stored_timetable, settings, listener
            )
        return self._timetables[memo].verdicts(settings, period)

    def _renew_for_tags(self, settings: Settings, listener: Listener) -> None:
        """Download afresh a map that was cached without the tags that these settings need."""
        source = self.source(settings, listener)
        if isinstance(source, DownloadSource) and settings.needs_tags and not settings.offline:
            if self._networks and not any(network.lacks_tags for network in self._networks.values()):
                return
            if source.renew_if_tags_lack(settings, listener) or self._networks:
                self._networks, self._timetables, self._just_read = {}, {}, {}

    def _part(self, box: Box) -> "StreetMap":
        self._grown[box] = self._grown.pop(box, StreetMap(self.name, DownloadSource(box)))
        if len(self._grown) > _AREAS_KEPT:
            del self._grown[next(iter(self._grown))]
        return self._grown[box]

    def _resolved(self, settings: Settings, listener: Listener) -> Place:
        if self._place is None:
            self._place = find_place(self.name, settings, listener)
        return self._place

    def source(self, settings: Settings, listener: Listener) -> Source:
        return self._fixed or DownloadSource(self._resolved(settings, listener).area([], settings))

    def source_of(self, network: Network) -> FileSource | DownloadSource | None:
        """The file or the download that a loaded network came from."""
        if any(network is own for own in self._networks.values()):
            source = self._fixed or self._download
            return source if isinstance(source, FileSource | DownloadSource) else None
        return next(filter(None, (area.source_of(network) for area in self._grown.values())), None)

    def _geocoder(self, addresses: Sequence[str], settings: Settings, listener: Listener) -> Geocoder:
        if self._fixed:
            self._gazetteer = self._gazetteer or self._fixed.gazetteer(settings, listener)
            return Geocoder(
                Matcher(self._gazetteer),
                lambda: [self._extent(settings, listener)],
                settings,
                listener,
                local_map=True,
            )
        place = self._resolved(settings, listener)
        context = {name_key(part) for part in f"{place.title},{self.name}".split(",")}
        boxes = [place.area([], settings), place.surroundings(settings)]
        self._directory = self._directory or Directory(boxes[0])
        gazetteer = self._directory.gazetteer(addresses, context, settings, listener)
        return Geocoder(Matcher(gazetteer, place.outline, context), lambda: boxes, settings, listener)

    def _extent(self, settings: Settings, listener: Listener) -> Box:
        return Box(*self.network(settings, listener).bounds).grown(settings.max_snap_m)


def _doubts_of_age(networks: Sequence[Network], settings: Settings, listener: Listener) -> list[str]:
    if not any(network.lacks_tags for network in networks):
        return []
    if settings.traffic == "typical" or settings.minimize == "day":
        return [_OLD_DOWNLOAD]
    # Such a plan is what that version made of this map, and its result stays the same.
    listener(Progress(_OLD_DOWNLOAD, notice=True))
    return []


def _from_book(stops: Sequence[Stop], settings: Settings, listener: Listener) -> dict[str, Match]:
    if settings.address_book is None:
        return {}
    book = read_book(settings.address_book)
    for warning in book.grid.warnings:
        listener(Progress(f"{settings.address_book}: {warning}", notice=True))
    return {stop.address: match for stop in stops if stop.address and (match := book.match(stop.address))}


def _cached_network(
    source: Source, data: MapData | None, rules: str, period: Period, settings: Settings, listener: Listener
) -> Network:
    def build() -> Network:
        roads = data or source.roads(settings, listener)
        listener(Progress("Applying the rules of the road"))
        return build_network(roads, settings, period)

    return _derived(
        source, f"network {rules}", build, Network.to_arrays, Network.from_arrays, settings, listener
    )


def _stored_timetable(arrays: dict[str, Any]) -> Timetable:
    hours, position = unpack_json(arrays)
    return Timetable(hours, tuple(position))


def _derived(
    source: Source,
    name: str,
    make: Callable[[], Derived],
    pack: Callable[[Derived], Mapping[str, Any]],
    unpack: Callable[[dict[str, Any]], Derived],
    settings: Settings,
    listener: Listener,
) -> Derived:
    """Something made from a source's roads, and cached for as long as those stay the same."""
    cache, key = Cache(settings, listener), f"{name} {source.key(settings)}"
    stamp = source.stamp(settings)
    if stamp and (stored := cache.read(key, unpack, stamp)) is not None:
        return stored
    made = make()
    # A download is stamped once it is stored. A file keeps the stamp from before it was read.
    if stamp := source.stamp(settings) if isinstance(source, DownloadSource) else stamp:
        cache.write(key, pack(made), stamp)
    return made


def open_streets(place: Any, settings: Settings, listener: Listener) -> StreetMap:
    """The streets of a name, a file, an OSMnx graph or a polygon. Nothing is read or downloaded yet."""
    if isinstance(place, StreetMap):
        return place
    if isinstance(place, str | os.PathLike):
        return _named(place)
    if hasattr(place, "edges") and hasattr(place, "graph"):
        from roadroute.maps.graphs import from_osmnx

        return StreetMap(str(place.graph.get("name") or "the graph"), GraphSource(from_osmnx(place)))
    if hasattr(place, "union_all"):  # what osmnx.geocode_to_gdf returns
        place = (place.to_crs(4326) if place.crs else place).union_all()
    if str(getattr(place, "geom_type", "")).endswith("Polygon") and not place.is_empty:
        west, south, east, north = place.bounds
        if max(-west, east) > 180 or max(-south, north) > 90:
            raise InputError("The polygon's coordinates must be longitude and latitude, in degrees.")
        return StreetMap("the polygon", place=Place.from_geojson("the polygon", place.__geo_interface__))
    raise InputError(
        f"The place must be a name, a map file, an OSMnx graph or a polygon, not {type(place).__name__}."
    )


def names_a_file(text: str) -> bool:
    return bool(_MAP_FILE.search(text) or _OTHER_FILE.search(text))


def _named(place: str | os.PathLike[str]) -> StreetMap:
    text = os.fspath(place).strip()
    if not text:
        raise InputError("The place is empty. Give a name such as 'Vaduz, Liechtenstein', or a map file.")
    if _MAP_FILE.search(text):
        path = Path(os.path.expanduser(text))  # noqa: PTH111 (Path.expanduser raises on an unknown user)
        if not os.path.isfile(path):  # noqa: PTH113 (Path.is_file raises on a name that is too long)
            raise InputError(f"There is no map file {text}.")
        return StreetMap(path.name, FileSource(path.resolve()))
    if isinstance(place, os.PathLike) or _OTHER_FILE.search(text):
        raise InputError(
            f"{text} is not a map file (.osm.pbf, .osm, .osm.gz, .osm.bz2 or .graphml). "
            "The place comes first, and the stops second."
        )
    return StreetMap(text)
