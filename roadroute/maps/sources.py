"""Where roads and addresses come from: a file, a graph in memory or a download."""

import json
from dataclasses import dataclass
from pathlib import Path
from typing import Protocol

from roadroute.cache import Cache, pack_json, unpack_json
from roadroute.errors import InputError, ServiceError
from roadroute.geo.area import Box
from roadroute.maps.data import FORMAT, MapData
from roadroute.maps.houses.features import extract_features, overpass_features, road_features
from roadroute.maps.houses.gazetteer import FORMAT as GAZETTEER_FORMAT
from roadroute.maps.houses.gazetteer import Gazetteer, build_gazetteer
from roadroute.progress import Listener, Progress
from roadroute.services.overpass import Overpass
from roadroute.settings.services import ServiceSettings

_LASTING = "list"  # a stamp that never changes


class Source(Protocol):
    """Roads and addresses, each read only when asked for."""

    def key(self, settings: ServiceSettings) -> str:
        """What to cache derived data under."""

    def stamp(self, settings: ServiceSettings) -> str | None:
        """Changes whenever the roads do. None if nothing derived from them can be cached."""

    def roads(self, settings: ServiceSettings, listener: Listener) -> MapData: ...

    def gazetteer(self, settings: ServiceSettings, listener: Listener) -> Gazetteer: ...


@dataclass(frozen=True)
class FileSource:
    """An extract, or a graph saved by OSMnx."""

    path: Path

    def key(self, settings: ServiceSettings) -> str:
        return f"file {FORMAT} {self.path}"

    def stamp(self, settings: ServiceSettings) -> str:
        try:
            status = self.path.stat()
        except OSError as error:
            raise InputError(f"Cannot read {self.path}: {error.strerror}.") from error
        return f"{status.st_size} {status.st_mtime_ns} {status.st_ctime_ns}"

    def roads(self, settings: ServiceSettings, listener: Listener) -> MapData:
        listener(Progress(f"Reading the streets of {self.path.name}"))
        if not self.is_graphml:
            from roadroute.maps.extract import read_extract

            return read_extract(self.path)
        from roadroute.maps.graphs import read_graphml

        cache, key, stamp = Cache(settings, listener), self.key(settings), self.stamp(settings)
        if (data := cache.read(key, MapData.from_arrays, stamp)) is None:
            data = read_graphml(self.path)  # slow, and wanted for both the streets and their names
            cache.write(key, data.to_arrays(), stamp)
        return data

    def gazetteer(self, settings: ServiceSettings, listener: Listener) -> Gazetteer:
        cache, stamp = Cache(settings, listener), self.stamp(settings)
        key = f"gazetteer {GAZETTEER_FORMAT} {self.key(settings)}"
        gazetteer = cache.read(key, Gazetteer.from_arrays, stamp)
        if gazetteer is None or (gazetteer.street_rows and not gazetteer.line_rows):  # an earlier version's
            listener(Progress(f"Reading the addresses of {self.path.name}"))
            features = (
                road_features(self.roads(settings, listener))
                if self.is_graphml
                else extract_features(self.path)
            )
            gazetteer = build_gazetteer(features)
            cache.write(key, gazetteer.to_arrays(), stamp)
        return gazetteer

    @property
    def is_graphml(self) -> bool:
        return ".graphml" in self.path.name.lower()


@dataclass(frozen=True)
class GraphSource:
    """The roads of a graph that the user passed in."""

    data: MapData

    def key(self, settings: ServiceSettings) -> str:
        return "graph"

    def stamp(self, settings: ServiceSettings) -> None:
        return None

    def roads(self, settings: ServiceSettings, listener: Listener) -> MapData:
        return self.data

    def gazetteer(self, settings: ServiceSettings, listener: Listener) -> Gazetteer:
        return build_gazetteer(road_features(self.data))


@dataclass(frozen=True)
class DownloadSource:
    """A box, to be fetched from Overpass. A download is cached only once all its parts have come."""

    box: Box

    def key(self, settings: ServiceSettings) -> str:
        return f"download {FORMAT} {settings.overpass_url} {tuple(self.box)}"

    def stamp(self, settings: ServiceSettings) -> str | None:
        return Cache(settings).stamp(self.key(settings))

    def roads(self, settings: ServiceSettings, listener: Listener) -> MapData:
        cached = Cache(settings, listener).read(self.key(settings), MapData.from_arrays)
        return cached or self._download(settings, listener)

    def renew_if_tags_lack(self, settings: ServiceSettings, listener: Listener) -> bool:
        """Replace a cached map that `MapData.lacks_tags`. Returns whether there was one."""
        cached = Cache(settings, listener).read(self.key(settings), MapData.from_arrays)
        if lacks := cached is not None and cached.lacks_tags:
            self._download(settings, listener)
        return lacks

    def _download(self, settings: ServiceSettings, listener: Listener) -> MapData:
        overpass = Overpass(self.box, settings, listener)
        if settings.offline:
            raise ServiceError(
                "Offline, and the cache does not hold the streets of the area (west, south, east, north) "
                f"{tuple(self.box)}. Run once with the network."
            )
        from roadroute.maps.download import download_roads

        data, cache = download_roads(self.box, overpass), Cache(settings, listener)
        cache.write(self.key(settings), data.to_arrays())
        boxes = {self.box, *downloaded_boxes(settings)}
        cache.write(f"boxes {settings.overpass_url}", pack_json(sorted(boxes)), _LASTING)
        return data

    def gazetteer(self, settings: ServiceSettings, listener: Listener) -> Gazetteer:
        if (gazetteer := self.cached_gazetteer(settings)) is None:
            gazetteer = build_gazetteer(overpass_features(Overpass(self.box, settings, listener).addresses()))
            Cache(settings, listener).write(self._gazetteer_key(settings), gazetteer.to_arrays())
        return gazetteer

    def cached_gazetteer(self, settings: ServiceSettings) -> Gazetteer | None:
        return Cache(settings).read(self._gazetteer_key(settings), Gazetteer.from_arrays)

    def _gazetteer_key(self, settings: ServiceSettings) -> str:
        return f"gazetteer {GAZETTEER_FORMAT} {self.key(settings)}"


def downloaded_boxes(settings: ServiceSettings) -> list[Box]:
    """The boxes whose roads were cached. Some may have expired."""
    boxes = Cache(settings).read(f"boxes {settings.overpass_url}", unpack_json, _LASTING)
    return [Box(*box) for box in boxes or ()]


def searched_boxes(settings: ServiceSettings) -> list[Box]:
    """Like `downloaded_boxes`, but slow, and with those of versions that kept no list."""
    start = f"download {FORMAT} {settings.overpass_url} ("
    keys = (key for key in Cache(settings).keys() if key.startswith(start))  # noqa: SIM118
    return [Box(*json.loads(f"[{key.removeprefix(start)[:-1]}]")) for key in keys]
