"""Conditional tags, resolved into plain ones for a vehicle and the hours of a plan.

A tag that may take several values in those hours gets them all, merged, and the strictest counts. Of these
an empty one stands for the tag being absent.
"""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from roadroute.maps.data import MERGED, MapData, Tags
from roadroute.settings.roads import RoadSettings
from roadroute.streets.rules.access import VEHICLES, Access, node_access
from roadroute.streets.rules.at_best import best_restriction, best_road, states
from roadroute.streets.rules.circumstances import applies, is_circumstance
from roadroute.streets.rules.hours import Holds, Period, Position, changes, holds
from roadroute.streets.rules.ways import unmerged, way_rules

_SUFFIX = ":conditional"
_RULE = re.compile(r"(?:^|;|(?<=\)) ?,)\s*((?:[a-z_]+ ?; ?)*[^;()@]*?)\s*@")
_BETWEEN_WAYS = re.compile(r"(?<!\|)\|(?!\|)")  # of a merged edge; two bars belong to opening hours
_PURPOSES = {"destination", "delivery", "deliveries", "loading", "customers"}
_BETWEEN_ITEMS = re.compile(
    r"( ?(?:[;/]|,(?!\d+(?: ?[a-z]+)?(?:$|[;,]))|\bOR\b) ?)", re.IGNORECASE
)  # not in 7,5 t
_ANY_VEHICLE = {"goods"} | {vehicle for vehicles in VEHICLES.values() for vehicle in vehicles}


class _Rule(NamedTuple):
    value: str
    terms: tuple[str, ...]  # all of which must hold


class Timetable(NamedTuple):
    """The hours that a map's tags name, which is all it takes to tell whether two periods are alike on it."""

    hours: Sequence[Sequence[str]]  # pairs of a key and a term of its condition
    position: Position

    @classmethod
    def of(cls, data: MapData) -> "Timetable":
        tag_sets = (*data.tag_sets, *(_modernised(rule.tags) for rule in data.restrictions))
        tags = {tag for each in tag_sets for tag in each.items() if tag[0].endswith(_SUFFIX)}
        terms = {(key, term) for key, text in tags for rule in _rules(text) for term in rule.terms}
        items = {(key, item) for key, term in terms for item in _items(term)}
        west, south, east, north = data.bounds
        return cls(sorted(items), ((south + north) / 2, (west + east) / 2))

    def verdicts(self, settings: RoadSettings, period: Period) -> str:
        """A text that is the same for all periods that give the same network."""
        terms = dict.fromkeys(term for key, term in self.hours if _concerns(key, settings) and _is_time(term))
        changing, strict = self.changing(period), period._replace(at_best=False)
        return "".join("~" if t in changing else str(int(holds(t, strict, self.position))) for t in terms)

    def changing(self, period: Period) -> set[str]:
        """The hours that a period takes at their mildest."""
        terms = {term for _, term in self.hours} if period.at_best else ()
        return {term for term in terms if _is_time(term) and changes(term, period, self.position)}


def resolved(data: MapData, settings: RoadSettings, period: Period) -> MapData:
    """The map as it can be relied on throughout a period. The conditional tags stay, to be quoted."""
    timetable = Timetable.of(data)
    if not timetable.hours:
        return data

    changing = timetable.changing(period)

    def states_of(tags: Tags) -> Iterator[Mapping[str, Holds]]:
        texts = (text for key, text in tags.items() if changing and key.endswith(_SUFFIX))
        terms = (term for text in texts for rule in _rules(text) for term in rule.terms)
        return states(sorted(changing.intersection(item for term in terms for item in _items(term))))

    def plain(tags: Tags, state: Mapping[str, Holds], for_a_stop: Holds = Holds.MAYBE) -> Tags:
        def verdict(item: str) -> Holds:
            if _is_time(item):
                return state[item] if item in state else holds(item, period, timetable.position)
            return for_a_stop if _is_purpose(item) else applies(item, settings)

        def judge(term: str) -> Holds:
            # Mappers write a list both for "any of these" and for "all of these".
            verdicts = set(map(verdict, _items(term)))
            return verdicts.pop() if len(verdicts) == 1 else Holds.MAYBE

        timed = {key.removesuffix(_SUFFIX): text for key, text in tags.items() if key.endswith(_SUFFIX)}
        values = {
            key: _values(tags.get(key, ""), text, judge)
            for key, text in timed.items()
            if _concerns(key, settings)
        }
        return {key: value for key, value in {**tags, **values}.items() if value} if values else tags

    def road(tags: Tags, state: Mapping[str, Holds]) -> Tags:
        through, local = plain(tags, state), plain(tags, state, Holds.ALWAYS)
        return through if through == local else _with_exemption(through, local, settings)

    def restriction(tags: Tags) -> Tags:
        return best_restriction([plain(tags, state) for state in states_of(tags)])

    return replace(
        data,
        tag_sets=[best_road([road(tags, s) for s in states_of(tags)], settings) for tags in data.tag_sets],
        restrictions=[replace(rule, tags=restriction(_modernised(rule.tags))) for rule in data.restrictions],
    )


def _values(usual: str, text: str, judge: Callable[[str], Holds]) -> str:
    """The values that a tag may take. Of the rules that hold at one time, the last counts."""
    values = set()
    for part in _BETWEEN_WAYS.split(text):
        own = set(usual.split(MERGED))
        for rule in _rules(part):
            if verdict := min(map(judge, rule.terms)):
                own = {rule.value} | (own if verdict == Holds.MAYBE else set())
        values |= own
    return MERGED.join(sorted(values))


def _rules(text: str) -> Iterator[_Rule]:
    for part in _BETWEEN_WAYS.split(text):
        _, *pieces = _RULE.split(part)
        if not pieces:  # it does not say when
            yield _Rule(part.partition("@")[0].strip(), ("",))
        for value, condition in zip(pieces[::2], pieces[1::2], strict=True):
            terms = re.split(r"\bAND\b|&&", condition, flags=re.IGNORECASE)
            yield _Rule(value, tuple(term.strip("(); ") for term in terms))


def _concerns(key: str, settings: RoadSettings) -> bool:
    own = {*VEHICLES[settings.mode], *(("goods", "motorcar") if settings.mode == "truck" else ())}
    return _ANY_VEHICLE.intersection(key.split(":")) <= own


def _is_purpose(term: str) -> bool:
    return not _PURPOSES.isdisjoint(re.split(r" ?[;,] ?", term.lower()))


def _is_time(item: str) -> bool:
    """Anything else, such as ``market days``, is taken for hours that cannot be read."""
    return not _is_purpose(item) and not is_circumstance(item)


def _items(term: str) -> list[str]:
    """The conditions of a list such as ``snow; ice; Nov-Mar``. Its hours stay together, as one."""
    pieces = ["", *_BETWEEN_ITEMS.split(term)]
    pairs = [(mark, piece.strip("() ")) for mark, piece in zip(pieces[::2], pieces[1::2], strict=True)]
    own = [piece for _, piece in pairs if is_circumstance(piece)]
    if not own or _is_purpose(term):
        return [term]
    hours = [part for pair in pairs if pair[1] and pair[1] not in own for part in pair]
    return [*own, "".join(hours[1:])] if hours else own


def _with_exemption(through: Tags, local: Tags, settings: RoadSettings) -> Tags:
    """Make local what is open only on the way to or from a stop."""
    vehicle = VEHICLES[settings.mode][0]
    if local.get("highway", "traffic_signals") == "traffic_signals" and "route" not in local:  # a node
        keys = [vehicle]
        access = [[min(node_access(part, settings) for part in unmerged(tags))] for tags in (through, local)]
    else:
        keys = [f"{vehicle}:forward", f"{vehicle}:backward"]
        access = [list(way_rules(tags, settings).access) for tags in (through, local)]
    exempt = [key for key, usual, own in zip(keys, *access, strict=True) if usual == Access.CLOSED < own]
    speeds = {key: value for key, value in through.items() if key.startswith("maxspeed")}
    return {**local, **speeds, **dict.fromkeys(exempt, "destination")} if exempt else through


def _modernised(tags: Tags) -> Tags:
    """A restriction's ``date_on``, ``day_on``, ``hour_on`` and ``time``, as a condition."""
    spans = []
    for unit in ("date", "day", "hour"):
        ons, offs = (tags.get(f"{unit}_{end}", "").split(";") for end in ("on", "off"))
        if len(ons) != len(offs):
            return tags
        spans.append(",".join(f"{on.strip()}-{off.strip()}" for on, off in zip(ons, offs, strict=True)))
    dates, days, hours = ("" if span == "-" else span for span in spans)
    when = f"{dates} {days} {hours or tags.get('time', '').replace(';', ',')}".strip()
    signs = [key for key in tags if key.startswith("restriction") and not key.endswith(_SUFFIX)]
    if not when or any(key + _SUFFIX in tags for key in signs):
        return tags
    rest = {key: value for key, value in tags.items() if key not in signs}
    return {**rest, **{key + _SUFFIX: f"{tags[key]} @ ({when})" for key in signs}}
