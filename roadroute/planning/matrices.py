"""Road distances and times between stops, as tables."""

from collections import Counter
from collections.abc import Sequence
from typing import Any, NamedTuple

import pandas as pd

from roadroute.loading import open_streets
from roadroute.planning.formulate import rates
from roadroute.planning.requests.request import check_count, measure_of
from roadroute.progress import silent
from roadroute.settings import Settings
from roadroute.steiner.paths.legs import Legs
from roadroute.stops.reading import read_stops
from roadroute.stops.stop import Stop
from roadroute.streets.roads import attach
from roadroute.streets.rules.hours import Period
from roadroute.streets.traffic import congestion, in_traffic


class Matrix(NamedTuple):
    """Metres and seconds from the stop of each row to the stop of each column."""

    distance_m: pd.DataFrame
    time_s: pd.DataFrame


def make_matrix(place: Any, stops: Any, settings: Settings) -> Matrix:
    if in_traffic(settings) and "minimize" not in settings.model_fields_set:
        settings = settings.model_copy(update={"minimize": "time"})  # the way that drivers take
    stop_list = read_stops(stops, settings)
    check_count(stop_list)
    streets = open_streets(place, settings, silent)
    locations = streets.locate(stop_list.stops, settings, silent)
    streets, doubts = streets.wide_enough(
        locations, lambda area: [area.network(settings, silent)], settings, silent
    )
    period, verdicts = Period(settings.date, settings.depart, settings.depart), None
    # The streets must stay open from leaving until the longest leg ends.
    while verdicts != (verdicts := streets.verdicts(settings, period, silent)):
        network = streets.network(settings, silent, period)
        roads = attach(network, locations, [stop.label for stop in stop_list.stops], settings)
        graph = roads.graph(*rates(measure_of(settings), settings))
        varying = [] if graph.delay is None else [graph.delay]
        length_m, time_s, *delay_s = Legs(graph, roads.nodes).all_sums([roads.length_m, graph.time, *varying])
        if delay_s and (levels := congestion(settings, settings.depart)):
            time_s = levels.travel(time_s, delay_s[0], 0.0)
        longest_s = float(time_s[time_s < float("inf")].max())
        period = period._replace(end_s=max(period.end_s, settings.depart + longest_s))
    names = _distinct_names(stop_list.stops)
    frames = [
        pd.DataFrame(values, pd.Index(names, name="from"), pd.Index(names, name="to"))
        for values in (length_m, time_s)
    ]
    for frame in frames:
        frame.attrs["warnings"] = [*stop_list.warnings, *settings.profile.warnings, *doubts, *roads.warnings]
    return Matrix(*frames)


def _distinct_names(stops: Sequence[Stop]) -> list[str]:
    seen: Counter[str] = Counter()
    names = []
    for stop in stops:
        seen[stop.title] += 1
        names.append(stop.title if seen[stop.title] == 1 else f"{stop.title} ({seen[stop.title]})")
    return names
