"""Locating stops: the map's own addresses first, and Nominatim only for the rest."""

import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

from roadroute.addresses.address import without_indoors
from roadroute.addresses.hits import best_hit, offered, street_query, with_others
from roadroute.addresses.matching import Match, Matcher
from roadroute.errors import ServiceError, listing
from roadroute.geo.area import Box
from roadroute.progress import Listener, Progress
from roadroute.services import nominatim
from roadroute.services.nominatim import Hit
from roadroute.settings.services import ServiceSettings
from roadroute.stops.stop import Stop

# What the first release left out of a query. Its cached answers are filed under the rest.
_FIRST_INDOORS = re.compile(
    r"(?:\b(?:c/o|attn|z\. ?hd)\b[^,;\n]*"
    r"|\b(?:apt|apartment|suite|unit|flat|floor|room|whg|wohnung|apto|кв)\b\.? ?#?(?:\d[\w-]*|[a-z]\b)"
    r"|\b\d+(?:st|nd|rd|th|\.) ?(?:floor|stock|og|etage|krs)\b\.?)",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class Geocoder:
    """Looks addresses up in one area. ``boxes`` gives where Nominatim may search, the nearest first."""

    matcher: Matcher
    boxes: Callable[[], Sequence[Box]]
    settings: ServiceSettings
    listener: Listener
    # Offline, an address that a local map lacks is bad input, and no service's failure.
    local_map: bool = False

    def look_up(self, stops: Sequence[Stop], optional: Sequence[Stop] = ()) -> dict[str, Match]:
        """A match for each address. A plan can do without the ``optional`` ones if Nominatim fails."""
        addresses = dict.fromkeys(stop.address or "" for stop in (*stops, *optional))
        matches = {text: self.matcher.match(text) for text in addresses}
        pending = [text for text, match in matches.items() if not match.final]
        if self.settings.geocoder == "local":
            return matches
        failure = None
        unasked = set()
        for count, text in enumerate(pending, 1):
            self.listener(Progress(f"Looking up address {count} of {len(pending)} that the map lacks"))
            try:
                matches[text] = _better(
                    matches[text], self._ask(text, matches[text], cached_only=failure is not None)
                )
            except ServiceError as error:
                failure = failure or error
                unasked.add(text)
        if failure is not None:
            if not (self.local_map and self.settings.offline):
                _require_rough_matches(stops, matches, unasked & {s.address or "" for s in stops}, failure)
            matches |= {text: _unconfirmed(matches[text]) for text in unasked}
        return matches

    def _ask(self, text: str, local: Match, cached_only: bool) -> Match:
        settings = self.settings.model_copy(update={"offline": True}) if cached_only else self.settings
        boxes = self.boxes()
        query = without_indoors(text)

        def search(words: str, box: Box) -> list[Hit]:
            options = {"viewbox": ",".join(map(str, box)), "bounded": "1", "addressdetails": "1"}
            hits = nominatim.search(words, options, "an address", settings, self.listener)
            return [hit for hit in hits if boxes[-1].holds(hit.lat, hit.lon)]

        for box in boxes if query else ():
            try:
                hits = search(query, box)
            except ServiceError:
                if not settings.offline:
                    raise
                hits = search(_first_query(text), box)
            if hits:
                if not self.matcher.gazetteer.town_rows and (
                    street := street_query(text, query, hits, self.matcher)
                ):
                    with suppress(ServiceError):  # the first answer still stands
                        hits += search(street, box)
                return best_hit(text, hits, local, self.matcher)
        return Match()


def _first_query(address: str) -> str:
    parts = (" ".join(part.split()) for part in re.split(r"[,;\n]", _FIRST_INDOORS.sub("", address)))
    return ", ".join(filter(None, parts))


def _require_rough_matches(
    stops: Sequence[Stop], matches: dict[str, Match], unasked: set[str], error: ServiceError
) -> None:
    """A plan can do without Nominatim if the map has at least a rough match for every address."""
    faults = [
        f"{s.label} {matches[s.address or ''].fault}" for s in stops if not matches[s.address or ""].location
    ]
    if any(not matches[text].location and not matches[text].ambiguous for text in unasked):
        hint = "(geocoder: local does without Nominatim.) On the map's own data:"
        raise ServiceError(listing(f"{error}\n{hint}", faults)) from error


def _unconfirmed(match: Match) -> Match:
    note = "Nominatim could not be asked"
    if match.location:
        warning = "; ".join(filter(None, [match.location.warning, note]))
        return replace(match, location=replace(match.location, warning=warning))
    return match if match.ambiguous else replace(match, fault=f"{match.fault} ({note})")


def _better(local: Match, remote: Match) -> Match:
    """A hit must agree with all that was typed, or lose to whatever the map has."""
    agrees = remote.location and remote.final
    is_all_there_is = not (local.location or local.ambiguous) and (remote.location or remote.fault)
    winner, loser = (remote, local) if agrees or is_all_there_is else (local, remote)
    return with_others(winner, [*offered(loser), *winner.others, *loser.others])
