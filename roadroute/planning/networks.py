"""The streets that each vehicle may use, by its mode, its size and its own hours."""

from dataclasses import dataclass
from typing import NamedTuple

from roadroute.loading import StreetMap
from roadroute.planning.requests.request import Request
from roadroute.progress import Listener
from roadroute.settings.roads import Profile
from roadroute.streets.network import Network
from roadroute.streets.rules.hours import Period

Hours = tuple[Period, ...]  # of each vehicle
# Each network has to be built, and searched from every point. Shifts get their own only within both of these:
_SPARE_NETWORKS, _MOST_SEARCHES = 3, 900


class RoadRules(NamedTuple):
    """Vehicles that agree in these share a network."""

    profile: Profile
    verdicts: str  # which of the map's timed tags hold


@dataclass(frozen=True)
class Networks:
    """Each vehicle has a network in both, and most share theirs."""

    usable: tuple[Network, ...]  # open throughout its hours; plans keep to these
    at_best: tuple[Network, ...]  # open at some time in them; proofs must hold on these


def rules_of(streets: StreetMap, request: Request, hours: Hours, listener: Listener) -> tuple[RoadRules, ...]:
    """For each vehicle as it drives, and then for each at best. Requests that agree share their networks."""
    return tuple(rules for rules, _ in _periods(streets, request, hours, listener))


def load_networks(
    streets: StreetMap, request: Request, listener: Listener, hours: Hours, *, proving: bool = True
) -> Networks:
    """Unless it is for ``proving``, no network is built that nobody drives on."""
    periods, count = _periods(streets, request, hours, listener), len(hours)
    periods = periods if proving else periods[:count] * 2
    loaded: dict[RoadRules, Network] = {}
    for rules, period in dict(periods).items():
        # Vans of many sizes mostly meet the same few limits.
        own = streets.network(request.settings_for(rules.profile), listener, period)
        alike = (network for other, network in loaded.items() if other.profile.mode == rules.profile.mode)
        loaded[rules] = next((each for each in dict.fromkeys(alike) if each.same_streets(own)), own)
    networks = tuple(loaded[rules] for rules, _ in periods)
    return Networks(networks[:count], networks[count:])


def _periods(
    streets: StreetMap, request: Request, hours: Hours, listener: Listener
) -> list[tuple[RoadRules, Period]]:
    """Where the vehicles' own hours would take too many networks, all get those of the whole fleet."""
    profiles, count = [vehicle.profile for vehicle in request.vehicles], len(request.profiles)

    def under(periods: Hours, *, at_best: bool) -> list[tuple[RoadRules, Period]]:
        own = [(p, period._replace(at_best=at_best)) for p, period in zip(profiles, periods, strict=True)]
        verdicts = {key: streets.verdicts(request.settings_for(key[0]), key[1], listener) for key in set(own)}
        return [(RoadRules(profile, verdicts[profile, period]), period) for profile, period in own]

    def few(*, at_best: bool) -> list[tuple[RoadRules, Period]]:
        periods = under(hours, at_best=at_best)
        if len(dict(periods)) <= max(
            2, count, min(count + _SPARE_NETWORKS, _MOST_SEARCHES // len(request.points))
        ):
            return periods
        whole = Period(hours[0].date, min(each.begin_s for each in hours), max(each.end_s for each in hours))
        return under((whole,) * len(hours), at_best=at_best)

    return [*few(at_best=False), *few(at_best=True)]
