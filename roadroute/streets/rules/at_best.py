"""Of the states that a street or a sign has during a shift, the one that hinders least. Bounds rest on it."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import islice, product

from roadroute.maps.data import Tags
from roadroute.settings.roads import RoadSettings
from roadroute.streets.rules.access import is_street, node_access
from roadroute.streets.rules.hours import Holds
from roadroute.streets.rules.ways import unmerged, way_rules

_MOST_STATES = 64


def states(changing: Sequence[str]) -> Iterator[Mapping[str, Holds]]:
    """Each way for these hours to hold or not."""
    for verdicts in islice(product((Holds.NEVER, Holds.ALWAYS), repeat=len(changing)), _MOST_STATES):
        yield dict(zip(changing, verdicts, strict=True))


def best_road(choices: Sequence[Tags], settings: RoadSettings) -> Tags:
    """A lane that turns round during the shift is open both ways."""
    if len(choices) == 1:
        return choices[0]
    if not is_street(unmerged(choices[0])[0], settings.mode):
        return max(choices, key=lambda tags: min(node_access(part, settings) for part in unmerged(tags)))
    rules = [way_rules(tags, settings) for tags in choices]
    best = max(range(len(choices)), key=lambda n: (sum(rules[n].access), sum(rules[n].kmh)))
    both_ways = all(any(each.access[way] for each in rules) for way in (0, 1))
    return {**choices[best], "oneway": "no"} if both_ways and not all(rules[best].access) else choices[best]


def best_restriction(choices: Sequence[Tags]) -> Tags:
    def signs(tags: Tags) -> int:
        plain = (value for key, value in tags.items() if key.startswith("restriction") and "@" not in value)
        return sum(value != "none" for value in plain)

    return min(choices, key=signs)
